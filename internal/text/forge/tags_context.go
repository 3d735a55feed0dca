package forge

import (
	"maps"
	"slices"
	"strings"
)

// releases reads the tags that have a version, and returns them oldest first.
// Some names mean one thing or another by the company that they keep.
func (tags Tags) releases(project string) []release {
	var all []release
	for _, name := range slices.Sorted(maps.Keys(tags)) {
		if r := readRelease(ParseTagOf(project, name), project); r.Number != "" {
			all = append(all, r)
		}
	}
	for _, group := range groupBy(all, func(r release) string { return r.owner }) {
		markAlphas(group)
		markNineties(group)
		markBuilds(group)
	}
	slices.SortStableFunc(all, compareReleases)
	return all
}

// groupBy returns the releases of each key, in their order.
func groupBy[K comparable](all []release, key func(release) K) map[K][]*release {
	groups := map[K][]*release{}
	for i, r := range all {
		groups[key(r)] = append(groups[key(r)], &all[i])
	}
	return groups
}

// markAlphas decides whether a final "a" or "b" means alpha and beta. It does not where the letters go on to "c",
// as OpenSSL's do, or where every release has one. It surely does where some 2.0a has no 2.0 to follow.
func markAlphas(group []*release) {
	plain := map[string]bool{}
	var lettered []*release
	for _, r := range group {
		switch {
		case r.letter > "b":
			return
		case r.letter != "":
			lettered = append(lettered, r)
		case r.pre == "":
			plain[r.version] = true
		}
	}
	if len(plain) == 0 {
		return
	}
	isSure := slices.ContainsFunc(lettered, func(r *release) bool { return !plain[r.version] })
	for _, r := range lettered {
		if r.pre == "" {
			r.pre = r.letter
			r.mayBeFinal = !isSure
		}
	}
}

// markNineties takes 3.1.90 for a beta of 3.2, as GNU and others do, unless the releases of 3.1 count up to it.
func markNineties(group []*release) {
	countsUp := map[[2]int]bool{}
	for _, r := range group {
		if r.part(2) >= 50 && r.part(2) < 90 {
			countsUp[[2]int{r.part(0), r.part(1)}] = true
		}
	}
	for _, r := range group {
		isNinety := r.part(2) >= 90 && r.part(2) < 100
		if isNinety && r.pre == "" && !countsUp[[2]int{r.part(0), r.part(1)}] {
			r.pre = "beta"
			r.mayBeFinal = true
		}
	}
}

// markBuilds takes lone numbers for those of builds if they are far from the versions, as 131 is from 1.10.
func markBuilds(group []*release) {
	major := -1
	var lone []*release
	for _, r := range group {
		switch {
		case r.numbering != byVersion:
		case strings.Contains(r.version, "."):
			major = max(major, r.part(0))
		default:
			lone = append(lone, r)
		}
	}
	slices.SortFunc(lone, func(a, b *release) int { return compareReleases(*a, *b) })
	for _, r := range lone {
		if major >= 0 && r.part(0)-major > 1 {
			r.numbering = byBuild
		} else if major >= 0 {
			major = max(major, r.part(0))
		}
	}
}
