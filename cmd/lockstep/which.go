package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

func whichCommand(o *options) *cobra.Command {
	return &cobra.Command{
		Use:   "which KEY",
		Short: "Print where a package's entry is, and which file supplies each field",
		Args:  cobra.ExactArgs(1),
		RunE: o.reading(func(r *run) error {
			session, err := edit.Open(r.project, nil, r.diagnostics)
			if err != nil {
				return err
			}
			entry, err := session.Entry(r.args[0])
			if err != nil {
				return err
			}
			module := r.project.Settings.Packages[r.args[0]].ModuleName()
			return printEntry(r.stdout(), entry, r.project.Workspace.ModuleLines(module))
		}),
	}
}

// printEntry prints each place that has text of an entry. If defaults lie under
// an override, it also prints which of them supplies each field. The lines of the package's module come last.
func printEntry(w io.Writer, entry edit.Entry, moduleLines []workspace.ModuleLine) error {
	table := newTable(w, entry.Places[0].Pos().String())
	overridesDefaults := false
	for _, place := range entry.Places[1:] {
		fmt.Fprintln(table, place.Pos())
		overridesDefaults = overridesDefaults || place.File.Role == edit.Defaults
	}
	if overridesDefaults {
		for _, field := range entry.Fields() {
			supplier := entry.Supplier(field)
			fmt.Fprintf(table, "  %s\t%s\t%s\n", field, supplier.File.Role, supplier.Pos(field))
		}
	}
	for _, line := range moduleLines {
		fmt.Fprintf(table, "%s (%s)\n", line.Pos, line.Function)
	}
	return table.Flush()
}
