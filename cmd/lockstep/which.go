package main

import (
	"fmt"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
)

func whichCommand(o *options) *cobra.Command {
	return &cobra.Command{
		Use:   "which KEY",
		Short: "Print where a package's entry is, and which file supplies each field",
		Args:  cobra.ExactArgs(1),
		RunE: o.reading(func(r *run, keys []string) error {
			session, err := edit.Open(r.project, nil, r.diagnostics)
			if err != nil {
				return err
			}
			entry, err := session.Entry(keys[0])
			if err != nil {
				return err
			}
			table := tabwriter.NewWriter(r.stdout(), 0, 0, 2, ' ', 0)
			for _, place := range entry.Places {
				fmt.Fprintln(table, place.Pos())
			}
			if slices.ContainsFunc(entry.Places[1:], func(p edit.Place) bool { return p.File.Role == edit.Defaults }) {
				for _, field := range entry.Fields() {
					supplier := entry.Supplier(field)
					fmt.Fprintf(table, "  %s\t%s\t%s\n", field, supplier.File.Role, supplier.Pos(field))
				}
			}
			return table.Flush()
		}),
	}
}
