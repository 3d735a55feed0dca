package audit

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

// WriteTable prints the dependencies that both builds have, worst first, and then those of one build.
// Its last line counts them. If a table is wider than a width that is not 0, its pins go below the upstreams.
func WriteTable(w io.Writer, dependencies []Dependency, width int) error {
	order := []string{"differ", "waived", "unknown", "agree", "Bazel only", "CMake only"}
	byLabel := map[string][]Dependency{}
	for _, d := range dependencies {
		byLabel[d.label()] = append(byLabel[d.label()], d)
	}
	bothBuilds := &message.Table{Headings: []string{"VERDICT", "UPSTREAM", "BAZEL", "CMAKE"}, Narrow: 2}
	oneBuild := &message.Table{Headings: []string{"BUILD", "UPSTREAM", "PIN"}, Narrow: 2}
	var summary []string
	for _, label := range order {
		for _, d := range byLabel[label] {
			if d.Only == "" {
				d.addTo(bothBuilds, d.pinCells(pins.Bazel), d.pinCells(pins.CMake))
			} else {
				d.addTo(oneBuild, d.pinCells(d.Only))
			}
		}
		if count := len(byLabel[label]); count > 0 {
			summary = append(summary, fmt.Sprintf("%d %s", count, label))
		}
	}
	tables := ""
	for _, table := range []*message.Table{bothBuilds, oneBuild} {
		if !table.IsEmpty() {
			tables += table.Text(width) + "\n"
		}
	}
	_, err := io.WriteString(w, tables+cmp.Or(strings.Join(summary, ", "), "No pins were found")+".\n")
	return err
}

// label returns the dependency's text in the first column.
func (d *Dependency) label() string {
	switch {
	case d.Only != "":
		return d.Only.Title() + " only"
	case d.Verdict == Differ && d.Waiver != "":
		return "waived"
	}
	return string(d.Verdict)
}

// pinCells returns the version and the position of each pin that a build uses.
func (d *Dependency) pinCells(system pins.System) []string {
	var cells []string
	for _, p := range d.PinsOf(system) {
		cells = append(cells, fmt.Sprintf("%s (%s)", p.ShortVersion(), p.Pos))
	}
	return cells
}

// addTo appends as many rows as the longest column has cells, and then the dependency's remarks.
func (d *Dependency) addTo(table *message.Table, columns ...[]string) {
	columns = slices.Concat([][]string{{d.label()}, {d.Upstream}}, columns)
	longest := slices.MaxFunc(columns, func(a, b []string) int { return len(a) - len(b) })
	for i := range longest {
		row := make([]string, len(columns))
		for j, column := range columns {
			if i < len(column) {
				row[j] = column[i]
			}
		}
		table.Add(row...)
	}
	remark := func(prefix, text string) {
		if text != "" {
			table.Remark(prefix + text)
		}
	}
	if d.Only == "" {
		remark("why: ", d.Reason)
	}
	remark("waiver: ", d.Waiver)
	for _, note := range d.Notes {
		remark("note: ", note)
	}
}
