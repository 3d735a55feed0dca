package audit

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

// WriteTable prints the dependencies that both builds have, worst first, and then those of one build.
// Its last line counts them.
func WriteTable(w io.Writer, dependencies []Dependency) error {
	order := []string{"differ", "waived", "unknown", "agree", "Bazel only", "CMake only"}
	byLabel := map[string][]Dependency{}
	for _, d := range dependencies {
		byLabel[d.label()] = append(byLabel[d.label()], d)
	}
	var bothBuilds, oneBuild table
	var summary []string
	for _, label := range order {
		for _, d := range byLabel[label] {
			if d.Only == "" {
				bothBuilds.add(&d, d.pinCells(pins.Bazel), d.pinCells(pins.CMake))
			} else {
				oneBuild.add(&d, d.pinCells(d.Only))
			}
		}
		if count := len(byLabel[label]); count > 0 {
			summary = append(summary, fmt.Sprintf("%d %s", count, label))
		}
	}
	tables := bothBuilds.text("VERDICT", "UPSTREAM", "BAZEL", "CMAKE") + oneBuild.text("BUILD", "UPSTREAM", "PIN")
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

// A table has aligned rows. A row of one cell is a remark, which widens no column.
type table [][]string

// add appends as many rows as the longest column has cells, and then the dependency's remarks.
func (t *table) add(d *Dependency, columns ...[]string) {
	columns = slices.Concat([][]string{{d.label()}, {d.Upstream}}, columns)
	longest := slices.MaxFunc(columns, func(a, b []string) int { return len(a) - len(b) })
	for i := range longest {
		row := make([]string, len(columns))
		for j, column := range columns {
			if i < len(column) {
				row[j] = message.Printable(column[i])
			}
		}
		*t = append(*t, row)
	}
	remark := func(prefix, text string) {
		if text != "" {
			*t = append(*t, []string{message.Printable(prefix + text)})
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

// text returns the table under its headings, with a blank line after it, or "" if it has no rows.
func (t table) text(headings ...string) string {
	if len(t) == 0 {
		return ""
	}
	rows := append(table{headings}, t...)
	widths := make([]int, len(headings))
	for _, row := range rows {
		for i, cell := range row[:len(row)-1] {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell)+2)
		}
	}
	var out strings.Builder
	for _, row := range rows {
		if len(row) == 1 {
			row = []string{"", "  " + row[0]}
		}
		line := ""
		for i, cell := range row {
			line += fmt.Sprintf("%-*s", widths[i], cell)
		}
		out.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return out.String() + "\n"
}
