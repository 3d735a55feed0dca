package audit

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
	"github.com/lockstep-build/lockstep/resolver"
)

// Group gathers pins by upstream, without judging them. Pins belong together if
// they share a project or a URL or, away from a forge, a hash.
func Group(all []pins.Pin) []Dependency {
	parent := make([]int, len(all))
	for i := range parent {
		parent[i] = i
	}
	root := func(i int) int {
		for parent[i] != i {
			i, parent[i] = parent[i], parent[parent[i]]
		}
		return i
	}
	holders := map[string]int{}
	for i := range all {
		for _, key := range identities(&all[i]) {
			if other, ok := holders[key]; ok {
				parent[root(i)] = root(other)
			}
			holders[key] = i
		}
	}
	hashed := map[resolver.Hash]int{}
	for i, p := range all {
		if _, taken := hashed[p.Hash]; !taken || p.Repository {
			hashed[p.Hash] = i
		}
	}
	for i, p := range all {
		// A row of zeros is a placeholder, which many pins may share.
		if !p.Repository && strings.Trim(p.Hash.Hex, "0") != "" {
			parent[root(i)] = root(hashed[p.Hash])
		}
	}
	// A pin whose upstream is not known may be that of any namesake, whose verdict it must spoil.
	named := map[string]int{}
	for i := range all {
		for _, name := range names(&all[i]) {
			if other, taken := named[name]; !taken || all[other].Project == "" && all[i].Project != "" {
				named[name] = i
			}
		}
	}
	for i := range all {
		for _, name := range names(&all[i]) {
			if all[root(i)].Project == "" && all[i].Project == "" {
				parent[root(i)] = root(named[name])
			}
		}
	}

	members := map[int][]pins.Pin{}
	for i, p := range all {
		members[root(i)] = append(members[root(i)], p)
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

func identities(p *pins.Pin) []string {
	var keys []string
	if p.Project != "" {
		keys = append(keys, "project "+p.Project)
	}
	for _, file := range p.Files {
		keys = append(keys, "file "+file)
	}
	return keys
}

// nicknames are CMake's names for projects whose repositories have others.
var nicknames = map[string]string{"absl": "abseil-cpp", "abseil": "abseil-cpp", "gtest": "googletest", "googlebenchmark": "benchmark"}

func names(p *pins.Pin) []string {
	var found []string
	for _, name := range []string{p.Name, p.Module, path.Base(p.Project)} {
		if name = strings.ReplaceAll(strings.ToLower(name), "_", "-"); name != "" && name != "." {
			found = append(found, cmp.Or(nicknames[name], name))
		}
	}
	return found
}

// upstreamOf prefers a repository to a download site, and that to a stand-in.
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
			i, clusters = len(clusters), append(clusters, nil)
		}
		clusters[i] = append(clusters[i], p)
	}
	return clusters
}
