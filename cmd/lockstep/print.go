package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/lockstep-build/lockstep/internal/text/message"
)

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// newTable starts a table whose cells are separated by tabs, as those of its first line are. The caller must flush it.
func newTable(w io.Writer, firstLine string) *tabwriter.Writer {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, firstLine)
	return table
}

// printRow escapes control characters, so that text stays in its cell, and shows an empty cell as "-".
func printRow(table io.Writer, cells ...string) {
	for i, cell := range cells {
		cells[i] = message.Printable(cmp.Or(cell, "-"))
	}
	fmt.Fprintln(table, strings.Join(cells, "\t"))
}
