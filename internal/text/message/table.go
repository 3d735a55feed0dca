package message

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// columnGap is the number of spaces between two columns.
const columnGap = 2

// A Table has rows whose cells are aligned. It escapes control characters, so that text stays in its cell.
type Table struct {
	// Headings name the columns. A table may have none.
	Headings []string
	// Narrow is the number of columns that stay columns if the rows are too wide. With 0, all do.
	Narrow int
	// rows with one cell are remarks.
	rows [][]string
}

// Add appends a row, which must have two cells or more, and as many as the other rows.
func (t *Table) Add(cells ...string) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = Printable(cell)
	}
	t.rows = append(t.rows, row)
}

// Remark appends a line about the last row. It is indented, and widens no column.
func (t *Table) Remark(text string) { t.Add(text) }

// IsEmpty reports whether the table has no rows.
func (t *Table) IsEmpty() bool { return len(t.rows) == 0 }

// Text returns the table's lines. If a row is longer than width, each cell after the Narrow
// columns becomes a remark, which starts with its heading. A width of 0 is no limit.
func (t *Table) Text(width int) string {
	rows := t.rows
	if t.Headings != nil {
		rows = slices.Concat([][]string{t.Headings}, rows)
	}
	text, longest := align(rows, true)
	if width == 0 || longest <= width || t.Narrow == 0 {
		return text
	}
	narrow := [][]string{t.Headings[:t.Narrow]}
	for _, row := range t.rows {
		kept := row[:min(len(row), t.Narrow)]
		if strings.Join(kept, "") != "" {
			narrow = append(narrow, kept)
		}
		for i := len(kept); i < len(row); i++ {
			if row[i] != "" {
				narrow = append(narrow, []string{strings.ToLower(t.Headings[i]) + ": " + row[i]})
			}
		}
	}
	text, _ = align(narrow, false)
	return text
}

// align returns the lines of some rows, and the length of the longest that is no remark.
// If there is room, remarks start in the second column.
func align(rows [][]string, hasRoom bool) (text string, longest int) {
	widths := map[int]int{}
	for _, row := range rows {
		for i, cell := range row[:len(row)-1] {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell)+columnGap)
		}
	}
	indent := columnGap
	if hasRoom {
		indent += widths[0]
	}
	var out strings.Builder
	for _, row := range rows {
		if len(row) == 1 {
			out.WriteString(strings.Repeat(" ", indent) + row[0] + "\n")
			continue
		}
		line := ""
		for i, cell := range row {
			line += cell + strings.Repeat(" ", max(0, widths[i]-utf8.RuneCountInString(cell)))
		}
		line = strings.TrimRight(line, " ")
		longest = max(longest, utf8.RuneCountInString(line))
		out.WriteString(line + "\n")
	}
	return out.String(), longest
}
