// Package graph shows who asks for what: the manifest's packages, and the pins
// inside each one's tree. It finds cycles, and what is asked for at two versions.
package graph

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
)

// Root is the name of the project's own node.
const Root = "(root)"

// A Package is a manifest's entry, with the pins in its tree.
type Package struct {
	// Pin is the entry's, whose name is its key.
	Pin pins.Pin
	// CMakeName and Repo are the names under which each build has it.
	CMakeName, Repo string
	Asks            []pins.Pin
}

// A Graph is also the output of --json.
type Graph struct {
	Nodes     []Node     `json:"nodes"`
	Edges     []Edge     `json:"edges"`
	Cycles    [][]string `json:"cycles"`
	Conflicts []Conflict `json:"conflicts"`
}

// A Node is a manifest's key or, for what the manifest lacks, an upstream.
type Node struct {
	Name     string `json:"name"`
	Upstream string `json:"upstream,omitempty"`
	// Version is the manifest's.
	Version string `json:"version,omitempty"`
	Pinned  bool   `json:"pinned"`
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
	// Note says how the declaration stands to the manifest's pin, unless it is the same.
	Note string `json:"note,omitempty"`
}

// A Conflict is an upstream that is asked for at two versions.
type Conflict struct {
	Upstream string `json:"upstream"`
	Requests []Edge `json:"requests"`
}

// New builds the graph of a manifest's packages.
func New(packages []Package) *Graph {
	g := &Graph{Nodes: []Node{{Name: Root}}, Edges: []Edge{}, Cycles: [][]string{}, Conflicts: []Conflict{}}
	var all []pins.Pin
	byKey := map[string]*Package{}
	for i, p := range packages {
		byKey[p.Pin.Name] = &packages[i]
		p.Pin.Owner = Root
		all = append(all, p.Pin)
		for _, ask := range p.Asks {
			// A build takes the namesake in the manifest, even if that is a fork.
			if i := slices.IndexFunc(packages, func(other Package) bool { return other.replaces(&ask) }); i >= 0 {
				ask.Project, ask.Files, ask.Repository = packages[i].Pin.Project, nil, true
			}
			if ask.Owner = p.Pin.Name; !ask.Shadowed() {
				all = append(all, ask)
			}
		}
	}
	for _, d := range audit.Group(all) {
		g.add(&d, byKey)
	}
	slices.SortFunc(g.Nodes, func(a, b Node) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortFunc(g.Edges, edgeOrder)
	g.findCycles()
	return g
}

func edgeOrder(a, b Edge) int {
	return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.System, b.System), cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
}

// add makes the nodes and the edges of one upstream.
func (g *Graph) add(d *audit.Dependency, byKey map[string]*Package) {
	var entries []*Package
	for _, p := range d.Pins {
		if p.Owner == Root {
			entries = append(entries, byKey[p.Name])
			g.Nodes = append(g.Nodes, Node{p.Name, d.Upstream, p.Version(), true})
		}
	}
	if entries == nil {
		g.Nodes = append(g.Nodes, Node{Name: d.Upstream, Upstream: d.Upstream})
	}
	var edges []Edge
	var asks []pins.Pin
	conflict := false
	for _, p := range d.Pins {
		e := Edge{From: p.Owner, To: d.Upstream, Version: p.Version(), System: p.System, File: p.Pos.File, Line: p.Pos.Line}
		switch {
		case p.Owner == Root:
			e.To, e.System = p.Name, ""
		case entries != nil:
			entry, relation := answer(d, &p, entries)
			// A library's examples often fetch the library itself.
			if e.To = entry.Pin.Name; e.To == e.From && p.Unreachable {
				continue
			}
			e.Overridden = entry.replaces(&p)
			e.Note, conflict = note(&p, entry, relation), conflict || relation == upstream.Different
		default:
			conflict = conflict || slices.ContainsFunc(asks, func(other pins.Pin) bool {
				relation, _ := d.RelateRevisions(&p, &other, nil)
				return relation == upstream.Different
			})
			asks = append(asks, p)
		}
		edges = append(edges, e)
	}
	slices.SortFunc(edges, edgeOrder)
	if g.Edges = append(g.Edges, edges...); conflict {
		g.Conflicts = append(g.Conflicts, Conflict{d.Upstream, edges})
	}
}

// answer picks, among the keys of one upstream, the one that has a pin's name, or else the nearest in revision.
func answer(d *audit.Dependency, p *pins.Pin, entries []*Package) (*Package, upstream.Relation) {
	relate := func(entry *Package) upstream.Relation {
		relation, _ := d.RelateRevisions(p, &entry.Pin, nil)
		return relation
	}
	entry := slices.MinFunc(entries, func(a, b *Package) int { return cmp.Compare(relate(a), relate(b)) })
	if i := slices.IndexFunc(entries, func(entry *Package) bool { return entry.replaces(p) }); i >= 0 {
		entry = entries[i]
	}
	return entry, relate(entry)
}

// replaces reports whether a build takes the package for a pin. Both go by name, and not by upstream.
func (entry *Package) replaces(p *pins.Pin) bool {
	switch {
	case p.System == pins.Bazel:
		return p.Name == entry.Repo
	case p.Manifest:
		return p.Name == entry.Pin.Name
	}
	return p.FirstWins && strings.EqualFold(p.Name, entry.CMakeName)
}

func note(p *pins.Pin, entry *Package, relation upstream.Relation) string {
	switch {
	case relation == upstream.Same:
		return ""
	case entry.replaces(p):
		return "the manifest's " + entry.Pin.ShortVersion() + " wins"
	case p.System == pins.CMake && !p.FirstWins && !p.Manifest:
		return "the manifest's " + entry.Pin.ShortVersion() + " cannot replace its " + p.Form
	}
	return "the manifest's " + entry.Pin.ShortVersion() + " does not replace it, since it has the name " + partial.Show(p.Name)
}

// from returns the edges that leave each node.
func (g *Graph) from() map[string][]Edge {
	edges := map[string][]Edge{}
	for _, e := range g.Edges {
		edges[e.From] = append(edges[e.From], e)
	}
	return edges
}

// findCycles records the cycle that each edge back into a depth-first search closes.
func (g *Graph) findCycles() {
	from, seen := g.from(), map[string]bool{}
	var visit func(trail []string)
	visit = func(trail []string) {
		node := trail[len(trail)-1]
		seen[node] = true
		for _, e := range slices.CompactFunc(from[node], func(a, b Edge) bool { return a.To == b.To }) {
			if start := slices.Index(trail, e.To); start >= 0 {
				g.Cycles = append(g.Cycles, slices.Concat(trail[start:], []string{e.To}))
			} else if !seen[e.To] {
				visit(append(trail, e.To))
			}
		}
	}
	visit([]string{Root})
}
