package audit

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/resolver"
)

// Group gathers pins by upstream, without judging them, and sorts the result by upstream. Pins
// belong together if they share a project or a URL or, away from a forge, a hash. A pin whose
// upstream is not known joins one of the same name.
func Group(all []pins.Pin) []Dependency {
	all = withModulesAligned(all)
	groups := make(disjointSets, len(all))
	for i := range groups {
		groups[i] = i
	}
	joinByOrigin(groups, all)
	joinByHash(groups, all)
	joinByName(groups, all)

	members := map[int][]pins.Pin{}
	for i, p := range all {
		root := groups.root(i)
		members[root] = append(members[root], p)
	}
	var dependencies []Dependency
	for _, group := range members {
		slices.SortStableFunc(group, func(a, b pins.Pin) int { return cmp.Compare(a.System, b.System) })
		dependencies = append(dependencies, Dependency{Upstream: upstreamOf(group), Pins: group})
	}
	slices.SortFunc(dependencies, func(a, b Dependency) int {
		return cmp.Or(cmp.Compare(a.Upstream, b.Upstream), cmp.Compare(a.Pins[0].Pos.String(), b.Pins[0].Pos.String()))
	})
	return dependencies
}

// disjointSets is a union-find structure over the indexes of pins.
// It has the parent of each index. The root of a set is its own parent.
type disjointSets []int

func (parent disjointSets) root(i int) int {
	for parent[i] != i {
		next := parent[i]
		parent[i] = parent[next] // this shortens the path for the next search
		i = next
	}
	return i
}

// join merges two sets. The root of the second stays the root.
func (parent disjointSets) join(i, into int) { parent[parent.root(i)] = parent.root(into) }

// joinByOrigin joins the pins that share a project, a checkout or a download.
func joinByOrigin(groups disjointSets, all []pins.Pin) {
	lastWith := map[string]int{}
	for i, p := range all {
		add := func(key string) {
			if other, ok := lastWith[key]; ok {
				groups.join(i, other)
			}
			lastWith[key] = i
		}
		if p.Project != "" {
			add("project " + p.Project)
		}
		if p.Checkout != "" {
			add("checkout " + p.Owner + " " + p.Checkout)
		}
		for _, file := range p.Files {
			add("file " + file)
		}
	}
}

// joinByHash joins each pin that is not from a repository to one with the same hash: a repository's, if there is one.
func joinByHash(groups disjointSets, all []pins.Pin) {
	byHash := map[resolver.Hash]int{}
	for i, p := range all {
		if _, taken := byHash[p.Hash]; !taken || p.Repository {
			byHash[p.Hash] = i
		}
	}
	for i, p := range all {
		// A row of zeros is a placeholder, which many pins may share.
		if !p.Repository && strings.Trim(p.Hash.Hex, "0") != "" {
			groups.join(i, byHash[p.Hash])
		}
	}
}

// joinByName joins each pin whose upstream is not known to one of the same name. It may be
// a pin of that dependency, which must then not be said to agree.
func joinByName(groups disjointSets, all []pins.Pin) {
	// byName has the first pin of each name, but one whose upstream is known goes before the others.
	byName := map[string]int{}
	for i, p := range all {
		for _, name := range normalizedNames(p) {
			other, taken := byName[name]
			tellsMore := all[other].Project == "" && p.Project != ""
			if !taken || tellsMore {
				byName[name] = i
			}
		}
	}
	for i, p := range all {
		for _, name := range normalizedNames(p) {
			if all[groups.root(i)].Project == "" && p.Project == "" {
				groups.join(i, byName[name])
			}
		}
	}
}

// repositoryNames maps CMake's names for some projects to those of their repositories.
var repositoryNames = map[string]string{
	"absl":            "abseil-cpp",
	"abseil":          "abseil-cpp",
	"gtest":           "googletest",
	"googlebenchmark": "benchmark",
}

// normalizedNames returns the names of a pin, its module and its project, in one spelling for both builds.
func normalizedNames(p pins.Pin) []string {
	var names []string
	for _, name := range []string{p.Name, p.Module, path.Base(p.Project)} {
		name = strings.ReplaceAll(strings.ToLower(name), "_", "-")
		if name != "" && name != "." {
			names = append(names, cmp.Or(repositoryNames[name], name))
		}
	}
	return names
}

// upstreamOf names a group. It prefers a repository to a download site, and that to a stand-in.
func upstreamOf(group []pins.Pin) string {
	rank := func(p pins.Pin) int {
		switch {
		case p.Project == "":
			return 2
		case !p.Repository:
			return 1
		}
		return 0
	}
	best := slices.MinFunc(group, func(a, b pins.Pin) int { return cmp.Compare(rank(a), rank(b)) })
	return best.Upstream()
}

// Clusters divides some of the dependency's pins into those that give the same tree, and keeps their order.
func (d *Dependency) Clusters(some []pins.Pin, refs *Refs) [][]pins.Pin {
	var clusters [][]pins.Pin
	for _, p := range some {
		i := slices.IndexFunc(clusters, func(cluster []pins.Pin) bool {
			relation, _ := d.relate(&cluster[0], &p, refs)
			return relation == upstream.Same
		})
		if i < 0 {
			clusters = append(clusters, []pins.Pin{p})
		} else {
			clusters[i] = append(clusters[i], p)
		}
	}
	return clusters
}
