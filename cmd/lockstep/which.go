package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

var whichHelp = help{
	short: "Print where a package's entry is",
	long: `Which prints the file and line of a package's entry. If an override lies over a
default, it prints both, and which of them supplies each field.`,
	example: `
  lockstep which fmt`,
	network: "never",
	page:    "editing.md#which",
}

func whichCommand(o *options) *cobra.Command {
	command := whichHelp.command("which KEY")
	command.Args = cobra.ExactArgs(1)
	command.RunE = o.reading(func(r *run) error {
		session, err := edit.Open(r.project, nil, r.diagnostics)
		if err != nil {
			return err
		}
		entry, err := session.Entry(r.args[0])
		if err != nil {
			return err
		}
		module := r.project.Settings.Packages[r.args[0]].ModuleName()
		r.concludeOnTerminal("After an edit there, run %s.", o.quoted("generate"))
		return printEntry(r.stdout(), entry, r.project.Workspace.ModuleLines(module))
	})
	return command
}

// printEntry prints each place that has text of an entry. If defaults lie under
// an override, it also prints which of them supplies each field. The lines of the package's module come last.
func printEntry(w io.Writer, entry edit.Entry, moduleLines []workspace.ModuleLine) error {
	text := ""
	for _, place := range entry.Places {
		text += place.Pos().String() + "\n"
	}
	isDefault := func(place edit.Place) bool { return place.File.Role == edit.Defaults }
	if slices.ContainsFunc(entry.Places[1:], isDefault) {
		var fields message.Table
		for _, field := range entry.Fields() {
			supplier := entry.Supplier(field)
			fields.Add("  "+field, fmt.Sprint(supplier.File.Role), supplier.Pos(field).String())
		}
		text += fields.Text(0)
	}
	for _, line := range moduleLines {
		text += fmt.Sprintf("%s (%s)\n", line.Pos, line.Function)
	}
	_, err := io.WriteString(w, text)
	return err
}
