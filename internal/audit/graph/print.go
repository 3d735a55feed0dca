package graph

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/text/message"
)

func (e Edge) place() string { return fmt.Sprintf("%s:%d", e.File, e.Line) }

// Tree returns the graph as indented text. What a package asks for is shown under its first line only.
func (g *Graph) Tree() string {
	var out strings.Builder
	from, shown := g.from(), map[string]bool{}
	var visit func(node, indent string)
	visit = func(node, indent string) {
		shown[node] = true
		for i, e := range from[node] {
			branch, below := "├── ", "│   "
			if i == len(from[node])-1 {
				branch, below = "└── ", "    "
			}
			line := fmt.Sprintf("%s %s (%s)", e.To, cmp.Or(e.Version, "?"), e.place())
			if e.Note != "" {
				line += ": " + e.Note
			}
			if shown[e.To] && from[e.To] != nil {
				line += " (*)"
			}
			out.WriteString(indent + branch + message.Printable(line) + "\n")
			if !shown[e.To] {
				visit(e.To, indent+below)
			}
		}
	}
	out.WriteString(Root + "\n")
	visit(Root, "")
	return out.String()
}

// Findings returns one line for each cycle and each conflict.
func (g *Graph) Findings() []string {
	var lines []string
	for _, cycle := range g.Cycles {
		lines = append(lines, message.Printable("cycle: "+strings.Join(cycle, " -> ")))
	}
	for _, c := range g.Conflicts {
		var requests []string
		for _, e := range c.Requests {
			requests = append(requests, fmt.Sprintf("%s by %s (%s)", cmp.Or(e.Version, "?"), e.From, e.place()))
		}
		lines = append(lines, message.Printable("conflict: "+c.Upstream+" is asked for at "+strings.Join(requests, ", and at ")))
	}
	return lines
}

// DOT returns the graph for Graphviz.
func (g *Graph) DOT() string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;").Replace
	return "digraph dependencies {\n" + g.diagram("  n%d [label=\"%s\"];\n", "  n%d -> n%d [label=\"%s\"];\n", escape) + "}\n"
}

// Mermaid returns the graph as a flowchart.
func (g *Graph) Mermaid() string {
	escape := func(text string) string {
		var out strings.Builder
		for _, r := range text {
			if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" ./-()?", r) {
				out.WriteRune(r)
			} else {
				fmt.Fprintf(&out, "#%d;", r)
			}
		}
		return out.String()
	}
	return "flowchart LR\n" + g.diagram("  n%d[\"%s\"]\n", "  n%[1]d -->|\"%[3]s\"| n%[2]d\n", escape)
}

// diagram numbers the nodes, so that a project's text is only ever inside a quoted label.
func (g *Graph) diagram(nodeFormat, edgeFormat string, escape func(string) string) string {
	var lines []string
	numbers := map[string]int{}
	for i, node := range g.Nodes {
		numbers[node.Name] = i
		lines = append(lines, fmt.Sprintf(nodeFormat, i, escape(message.Printable(strings.TrimSpace(node.Name+" "+node.Version)))))
	}
	for _, e := range g.Edges {
		lines = append(lines, fmt.Sprintf(edgeFormat, numbers[e.From], numbers[e.To], escape(message.Printable(cmp.Or(e.Version, "?")))))
	}
	return strings.Join(slices.Compact(lines), "")
}
