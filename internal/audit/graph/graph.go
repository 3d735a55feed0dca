// Package graph shows who asks for what: the manifest's packages, and the pins
// inside each one's tree. It finds cycles, and what is asked for at two versions.
package graph

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// root is the name of the project's own node.
const root = "(root)"

// A Package is a manifest's entry, with the pins in its tree.
type Package struct {
	// Pin is the entry's own pin, whose name is the entry's key.
	Pin pins.Pin
	// CMakeName and Repo are the names under which each build has it.
	CMakeName, Repo string
	// Module is the Bazel module that stands for it, or "". ModuleVersion is the locked one of a registry's.
	Module, ModuleVersion string
	// Requests are the pins in its tree.
	Requests []pins.Pin
}

// A Graph is the dependencies of a project, and theirs. It is also the output of --json, so no list is nil.
type Graph struct {
	Nodes []Node `json:"nodes"`
	Edges []Edge `json:"edges"`
	// Cycles are lists of nodes' names, each of which ends as it starts.
	Cycles    [][]string `json:"cycles"`
	Conflicts []Conflict `json:"conflicts"`
}

// A Node is a manifest's key or, for what the manifest lacks, an upstream.
type Node struct {
	Name     string `json:"name"`
	Upstream string `json:"upstream,omitempty"`
	// Version is the one that the manifest pins.
	Version string `json:"version,omitempty"`
	// Pinned reports that the manifest has the node.
	Pinned bool `json:"pinned"`
	// Module is the Bazel module that stands for the package, with "@" and its version if that is from a registry.
	Module string `json:"module,omitempty"`
}

// An Edge is one declaration. Its file is in the tree of the node that it comes from.
type Edge struct {
	From    string      `json:"from"`
	To      string      `json:"to"`
	Version string      `json:"version"`
	System  pins.System `json:"system,omitempty"`
	File    string      `json:"file"`
	Line    int         `json:"line"`
	// Overridden reports that the build gets the manifest's pin in place of this one.
	Overridden bool `json:"overridden"`
	// Note says whether the manifest's pin replaces this one. It is "" if both are the same, or there is none.
	Note string `json:"note,omitempty"`
}

// A Conflict is an upstream that is asked for at two versions.
type Conflict struct {
	Upstream string `json:"upstream"`
	Requests []Edge `json:"requests"`
}

// New builds the graph of a manifest's packages. Its nodes are sorted by name, and its edges by their ends.
func New(packages []Package) *Graph {
	g := &Graph{Nodes: []Node{{Name: root}}, Edges: []Edge{}, Cycles: [][]string{}, Conflicts: []Conflict{}}
	var all []pins.Pin
	byKey := map[string]*Package{}
	for i, pkg := range packages {
		byKey[pkg.Pin.Name] = &packages[i]
		pkg.Pin.Owner = root
		all = append(all, pkg.Pin)
		for _, request := range pkg.Requests {
			if request.Shadowed() {
				continue
			}
			// A build takes the manifest's package of the same name, even if that is a fork.
			// So the request is grouped with that package, and not with its own upstream.
			if i := slices.IndexFunc(packages, func(other Package) bool { return other.replaces(&request) }); i >= 0 {
				request.Project = packages[i].Pin.Project
				request.Files = nil
				request.Repository = true
			}
			request.Owner = pkg.Pin.Name
			all = append(all, request)
		}
	}
	for _, d := range audit.Group(all) {
		g.addUpstream(&d, byKey)
	}
	slices.SortFunc(g.Nodes, func(a, b Node) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortFunc(g.Edges, compareEdges)
	g.findCycles()
	return g
}

func compareEdges(a, b Edge) int {
	return cmp.Or(
		cmp.Compare(a.From, b.From),
		cmp.Compare(a.To, b.To),
		cmp.Compare(a.System, b.System),
		cmp.Compare(a.File, b.File),
		cmp.Compare(a.Line, b.Line),
	)
}

// addUpstream adds the nodes and the edges of one upstream, and its conflict if it has one.
func (g *Graph) addUpstream(d *audit.Dependency, byKey map[string]*Package) {
	// The manifest may have the upstream under several keys, or under none.
	var entries []*Package
	for _, p := range d.Pins {
		if p.Owner == root {
			entries = append(entries, byKey[p.Name])
			node := Node{Name: p.Name, Upstream: d.Upstream, Version: p.Version(), Pinned: true}
			node.Module = strings.TrimSuffix(byKey[p.Name].Module+"@"+byKey[p.Name].ModuleVersion, "@")
			g.Nodes = append(g.Nodes, node)
		}
	}
	if entries == nil {
		g.Nodes = append(g.Nodes, Node{Name: d.Upstream, Upstream: d.Upstream})
	}
	var edges []Edge
	conflict := false
	for i, p := range d.Pins {
		e := Edge{
			From:    p.Owner,
			To:      d.Upstream,
			Version: p.Version(),
			System:  p.System,
			File:    p.Pos.File,
			Line:    p.Pos.Line,
		}
		relationTo := func(other *pins.Pin) upstream.Relation {
			relation, _ := d.RelateRevisions(&p, other, nil)
			return relation
		}
		switch {
		case p.Owner == root:
			e.To = p.Name
			e.System = ""
		case entries != nil:
			// The edge goes to the key that has the request's name, or else to the nearest in revision.
			entry := slices.MinFunc(entries, func(a, b *Package) int {
				return cmp.Compare(relationTo(&a.Pin), relationTo(&b.Pin))
			})
			if i := slices.IndexFunc(entries, func(entry *Package) bool { return entry.replaces(&p) }); i >= 0 {
				entry = entries[i]
			}
			e.To = entry.Pin.Name
			if e.To == e.From && p.Unreachable {
				continue // a library's examples often fetch the library itself
			}
			relation := relationTo(&entry.Pin)
			e.Overridden = entry.replaces(&p)
			if relation != upstream.Same {
				e.Note = "the manifest's " + entry.Pin.ShortVersion() + " " + entry.effectOn(&p)
			}
			conflict = conflict || relation == upstream.Different
		default:
			// With no entry to compare it with, the request is compared with the earlier ones.
			differs := func(earlier pins.Pin) bool { return relationTo(&earlier) == upstream.Different }
			conflict = conflict || slices.ContainsFunc(d.Pins[:i], differs)
		}
		edges = append(edges, e)
	}
	slices.SortFunc(edges, compareEdges)
	g.Edges = append(g.Edges, edges...)
	if conflict {
		g.Conflicts = append(g.Conflicts, Conflict{d.Upstream, edges})
	}
}

// replaces reports whether a build takes the package in place of a request. Both builds go by name, not by upstream.
func (entry *Package) replaces(request *pins.Pin) bool {
	switch {
	case request.Module != "" && request.Module == entry.Module:
		return true
	case request.IsResolved:
		return false
	case request.System == pins.Bazel:
		return request.Name == entry.Repo
	case request.Manifest:
		return request.Name == entry.Pin.Name
	}
	sameName := strings.EqualFold(request.Name, entry.CMakeName) || strings.EqualFold(request.Name, entry.Pin.Name)
	return request.FirstWins && sameName
}

// effectOn says whether the package replaces a request and, if not, why. The package is the subject of the words.
func (entry *Package) effectOn(request *pins.Pin) string {
	switch {
	case entry.replaces(request):
		return "wins"
	case request.IsResolved:
		return "does not replace it, since it is not the module " + partial.Show(request.Module)
	case request.System == pins.CMake && !request.FirstWins && !request.Manifest:
		return "cannot replace its " + request.Form
	}
	return "does not replace it, since it has the name " + partial.Show(request.Name)
}

// edgesFrom returns the edges that leave each node.
func (g *Graph) edgesFrom() map[string][]Edge {
	edges := map[string][]Edge{}
	for _, e := range g.Edges {
		edges[e.From] = append(edges[e.From], e)
	}
	return edges
}

// findCycles searches depth first, and records a cycle for each edge that leads back into the current path.
func (g *Graph) findCycles() {
	from := g.edgesFrom()
	seen := map[string]bool{}
	var visit func(path []string)
	visit = func(path []string) {
		node := path[len(path)-1]
		seen[node] = true
		for _, e := range slices.CompactFunc(from[node], func(a, b Edge) bool { return a.To == b.To }) {
			if start := slices.Index(path, e.To); start >= 0 {
				g.Cycles = append(g.Cycles, slices.Concat(path[start:], []string{e.To}))
			} else if !seen[e.To] {
				visit(append(path, e.To))
			}
		}
	}
	visit([]string{root})
}
