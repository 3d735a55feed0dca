package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
)

func rmCommand(o *options) *cobra.Command {
	return o.withDryRun(&cobra.Command{
		Use:   "rm KEY...",
		Short: "Remove packages, and all that was generated for them",
		Args:  cobra.MinimumNArgs(1),
		RunE: o.writing(func(r *run) error {
			var leftovers []string
			err := r.edit(func(session *edit.Session) error {
				err := session.Remove(r.args)
				leftovers = session.Leftovers()
				return err
			})
			if err != nil {
				return err
			}
			for _, file := range leftovers {
				r.say("kept %s, which no package uses now", file)
			}
			for _, key := range r.args {
				for _, line := range r.project.Workspace.ModuleLines(r.project.Settings.Packages[key].ModuleName()) {
					if !o.dryRun { // Only lines that are the user's own are left by now.
						r.say("kept your %s at %s, which no longer follows a manifest", line.Function, line.Pos)
					}
				}
			}
			return nil
		}),
	})
}
