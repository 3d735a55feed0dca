package main

import (
	"cmp"
	"encoding/json"
	"io"

	"github.com/lockstep-build/lockstep/internal/text/message"
)

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// addRow adds a row to a table, and shows an empty cell as "-".
func addRow(table *message.Table, cells ...string) {
	for i, cell := range cells {
		cells[i] = cmp.Or(cell, "-")
	}
	table.Add(cells...)
}

// printTable prints a table to standard output, and fits it to a terminal.
func (r *run) printTable(out io.Writer, table *message.Table) error {
	_, err := io.WriteString(out, table.Text(r.console.outTerminal.width))
	return err
}
