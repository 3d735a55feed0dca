package graph

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/text/message"
)

func (e Edge) position() string { return fmt.Sprintf("%s:%d", e.File, e.Line) }

func (e Edge) versionLabel() string { return cmp.Or(e.Version, "?") }

// Tree returns the graph as indented text. What a package asks for is shown under its first line
// only. A later line of the package ends in (*).
func (g *Graph) Tree() string {
	var out strings.Builder
	from := g.edgesFrom()
	modules := map[string]string{}
	for _, node := range g.Nodes {
		modules[node.Name] = node.Module
	}
	shown := map[string]bool{}
	var visit func(node, indent string)
	visit = func(node, indent string) {
		shown[node] = true
		for i, e := range from[node] {
			branch := "├── "
			below := "│   "
			if i == len(from[node])-1 {
				branch = "└── "
				below = "    "
			}
			line := fmt.Sprintf("%s %s (%s)", e.To, e.versionLabel(), e.position())
			if module := modules[e.To]; module != "" && node == root {
				line += ", in Bazel the module " + module
			}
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
	out.WriteString(root + "\n")
	visit(root, "")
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
			requests = append(requests, fmt.Sprintf("%s by %s (%s)", e.versionLabel(), e.From, e.position()))
		}
		line := "conflict: " + c.Upstream + " is asked for at " + strings.Join(requests, ", and at ")
		lines = append(lines, message.Printable(line))
	}
	return lines
}

// DOT returns the graph for Graphviz.
func (g *Graph) DOT() string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;").Replace
	body := g.diagram("  n%d [label=\"%s\"];\n", "  n%d -> n%d [label=\"%s\"];\n", escape)
	return "digraph dependencies {\n" + body + "}\n"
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

// diagram returns a line for each node and each edge. nodeFormat takes a number and a label, and edgeFormat
// two numbers and a label. The nodes are numbered so that a project's text is only ever inside a quoted label.
func (g *Graph) diagram(nodeFormat, edgeFormat string, escape func(string) string) string {
	var lines []string
	numbers := map[string]int{}
	for i, node := range g.Nodes {
		numbers[node.Name] = i
		label := message.Printable(strings.TrimSpace(node.Name + " " + node.Version))
		lines = append(lines, fmt.Sprintf(nodeFormat, i, escape(label)))
	}
	for _, e := range g.Edges {
		label := message.Printable(e.versionLabel())
		lines = append(lines, fmt.Sprintf(edgeFormat, numbers[e.From], numbers[e.To], escape(label)))
	}
	return strings.Join(slices.Compact(lines), "")
}
