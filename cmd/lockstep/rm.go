package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

var rmHelp = help{
	short: "Remove packages, and all that was generated for them",
	long: `Rm removes each key from the manifests, the lock and the generated files. Your
patch files and directives stay, and it names them. Remove the package's uses
from your BUILD and CMake files yourself.`,
	example: `
  lockstep rm fmt`,
	network: "never",
	page:    "editing.md#rm",
}

func rmCommand(o *options) *cobra.Command {
	command := rmHelp.command("rm KEY...")
	command.Args = cobra.MinimumNArgs(1)
	command.RunE = o.writing(func(r *run) error {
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
		r.concludeEdit("Removed %s. Next, take any uses out of your BUILD and CMake files.", message.List(r.args))
		return nil
	})
	return o.withDryRun(command)
}
