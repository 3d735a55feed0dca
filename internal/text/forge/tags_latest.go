package forge

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A Latest is the newest release, as far as the names of tags tell.
type Latest struct {
	Tag
	// Candidates are the tags that may be later releases still, in byte order.
	Candidates []string
}

// After returns the newest release that follows a tag of a project, or that tag if none does.
func (tags Tags) After(project string, current Tag, preReleases bool) Latest {
	all := tags.releases(project)
	from := readRelease(current, project)
	if i := slices.IndexFunc(all, func(r release) bool { return r.Name == current.Name }); i >= 0 {
		from = all[i]
	}
	if from.Number == "" {
		// A tag such as "stable" may be at any release.
		latest := Latest{Tag: from.Tag}
		if newest, err := tags.Newest(project); err == nil && tags[newest.Name] != tags[current.Name] {
			latest.Candidates = []string{newest.Name}
		}
		return latest
	}
	return tags.latest(all, from, preReleases)
}

// Newest returns the newest release of a project, for a user who has none yet.
func (tags Tags) Newest(project string) (Latest, error) {
	all := tags.releases(project)
	found := where(all, func(r release) bool { return r.pre == "" && r.variant == "" })
	if isOwn := func(r release) bool { return r.owner == "" }; slices.ContainsFunc(all, isOwn) {
		found = where(found, isOwn)
	}
	if len(found) == 0 {
		return Latest{}, errors.New("no tag looks like a release")
	}
	found = prefer(found, func(r release) bool { return !r.isPart })
	last := found[len(found)-1]
	if other := where(found, func(r release) bool { return r.owner != last.owner }); len(other) > 0 {
		return Latest{}, fmt.Errorf("the tags follow several patterns, such as %s and %s",
			other[len(other)-1].Name, last.Name)
	}
	// Versions go before dates and builds, unless those are far more.
	found = prefer(found, func(r release) bool { return !r.isAncient() })
	var chosen []release
	for _, kind := range []numbering{byVersion, byDate, byBuild} {
		if same := where(found, func(r release) bool { return r.numbering == kind }); len(same) > 2*len(chosen) {
			chosen = same
		}
	}
	return tags.latest(all, newestOf(chosen, Tag{}), false), nil
}

// latest returns the newest release in the series of from, with a candidate from each series that may be later.
func (tags Tags) latest(all []release, from release, preReleases bool) Latest {
	counts := func(r release) bool { return preReleases || r.pre == "" }
	own := where(all, func(r release) bool { return r.series == from.series && counts(r) })
	newest := from
	if later := where(own, func(r release) bool { return compareReleases(r, from) > 0 }); len(later) > 0 {
		newest = newestOf(later, from.Tag)
	}

	var candidates []string
	possible := where(all, func(r release) bool { return counts(r) || r.mayBeFinal })
	for kind, group := range groupBy(possible, func(r release) series { return r.series }) {
		mayBeLater := false
		if kind == from.series {
			// A doubtful 3.3a sorts as an alpha, but may as well mend 3.3.
			group = slices.DeleteFunc(group, func(r *release) bool { return !r.mayBeFinal })
			mayBeLater = len(group) > 0 && compareVersions(*group[len(group)-1], newest) >= 0
		} else {
			mayBeLater = mayFollow(group, newest, len(own))
		}
		if mayBeLater && tags[group[len(group)-1].Name] != tags[newest.Name] {
			candidates = append(candidates, group[len(group)-1].Name)
		}
	}
	slices.Sort(candidates)
	return Latest{newest.Tag, candidates}
}

// mayFollow reports whether the last release of another series may be later than newest, which is one of count.
func mayFollow(group []*release, newest release, count int) bool {
	first := *group[0]
	last := *group[len(group)-1]
	isHigher := compareVersions(last, newest) > 0
	startsLater := cmp.Or(cmp.Compare(first.part(0), newest.part(0)), cmp.Compare(first.part(1), newest.part(1))) >= 0
	goesOn := startsLater && first.part(0)-newest.part(0) <= 1
	eitherIsPart := last.isPart || newest.isPart
	switch {
	case newest.isPart && last.series == series{}:
		// What looks like a part, as acme-oak-1.0 does, may be a longer name that the project has dropped.
		return isHigher && goesOn
	case last.owner != newest.owner && eitherIsPart:
		return false
	case last.numbering != newest.numbering:
		isRelated := last.owner == "" || last.owner == newest.owner
		return isRelated && last.variant == "" && !last.isAncient()
	case last.owner == newest.owner:
		return isHigher
	case last.variant != "":
		return false
	case last.owner == "":
		return isHigher
	}
	// Another name is a new name of the project if its versions go on where the old ones end, or outnumber them.
	mayBeNewName := goesOn || len(group) > count
	// The digit in "corpus2" is no version.
	return isHigher && mayBeNewName && strings.Contains(last.version, ".")
}

// isAncient reports whether a tag has a date from before git, and so is from a history that was imported.
func (r release) isAncient() bool { return r.numbering == byDate && r.part(0) < 2005 }

// newestOf returns the last of some sorted releases. Of several spellings it prefers that of like, and then a "v".
func newestOf(sorted []release, like Tag) release {
	found := where(sorted, func(r release) bool { return compareReleases(r, sorted[len(sorted)-1]) == 0 })
	found = prefer(found, func(r release) bool { return r.isSpelledLike(like) })
	found = prefer(found, func(r release) bool { return r.Suffix == "" })
	found = prefer(found, func(r release) bool { return r.Prefix == "v" })
	return found[len(found)-1]
}
