package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

var fmtHelp = help{
	short: "Format the manifests, and keep their comments",
	long: `Fmt rewrites each manifest in the layout of its own tool. A cpmfile.json gets
sorted keys and an indent of four spaces. A rapids-cmake file keeps its order,
and gets an indent of two.`,
	example: `
  lockstep fmt
  lockstep fmt --check`,
	network: "never",
	page:    "editing.md#fmt",
}

func fmtCommand(o *options) *cobra.Command {
	var check bool
	command := fmtHelp.command("fmt")
	command.RunE = o.writing(func(r *run) error {
		session, err := edit.Open(r.project, nil, r.diagnostics)
		if err != nil {
			return err
		}
		changes, err := session.Format()
		if err != nil || len(changes) == 0 {
			r.concludeOnTerminal("The manifests are formatted already.")
			return err
		}
		r.dryRun = r.dryRun || check
		r.concludeEdit("Formatted %s. Nothing else needs to run.", message.Count(len(changes), "manifest", "manifests"))
		if err := r.write(changes); err != nil || !check {
			return err
		}
		r.conclude("The manifests are not formatted. To format them, run:\n  %s", o.commandLine("fmt"))
		return errDrift
	})
	command.Flags().BoolVar(&check, "check", false, "print the changes as a diff, and fail if there is one")
	return o.withDryRun(command)
}
