package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
)

func fmtCommand(o *options) *cobra.Command {
	var check bool
	command := &cobra.Command{
		Use:   "fmt",
		Short: "Format the manifests, and keep their comments",
		RunE: o.writing(func(r *run) error {
			session, err := edit.Open(r.project, nil, r.diagnostics)
			if err != nil {
				return err
			}
			changes, err := session.Format()
			if err != nil || len(changes) == 0 {
				return err
			}
			r.dryRun = r.dryRun || check
			if err := r.write(changes); err != nil || !check {
				return err
			}
			r.say("The manifests are not formatted. To format them, run:\n  %s", o.commandLine("fmt"))
			return errDrift
		}),
	}
	command.Flags().BoolVar(&check, "check", false, "print the changes as a diff, and fail if there is one")
	return o.withDryRun(command)
}
