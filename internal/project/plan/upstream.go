package plan

import (
	"slices"

	"github.com/lockstep-build/lockstep/internal/project/upstream"
)

// Upstreams returns the projects that the package's sources come from, by the manifest's addresses and their mirrors.
func (p *Package) Upstreams() []string {
	var projects []string
	for _, tree := range p.Trees {
		if tree.Git != nil {
			for _, remote := range append([]string{tree.Source.URL}, tree.Git.Remotes...) {
				projects = append(projects, upstream.OfRemote(remote).Project)
			}
			continue
		}
		for _, url := range append([]string{tree.Source.URL}, tree.Archive.URLs...) {
			projects = append(projects, upstream.OfArchive(url).Project)
		}
	}
	slices.Sort(projects)
	return slices.DeleteFunc(slices.Compact(projects), func(project string) bool { return project == "" })
}
