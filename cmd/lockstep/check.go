package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

func checkCommand(o *options) *cobra.Command {
	var locked bool
	command := &cobra.Command{
		Use:    "check",
		Short:  "Fail with a diff if a generated file or the lock is stale",
		PreRun: deferFirstCollection,
		RunE: o.reading(func(r *run) error {
			loaded, err := r.load()
			if err != nil {
				return err
			}
			drift, changes, err := loaded.Check(locked, r.diagnostics)
			if err != nil || drift == project.NoDrift {
				return err
			}
			r.report()
			r.annotate(staleFiles(changes, o.commandLine("generate"))...)
			if err := r.printDiff(changes); err != nil {
				return err
			}
			switch drift {
			case project.StaleLock:
				r.say("The lock is stale or incomplete. To update it and the generated files, run:\n  %s",
					o.commandLine("lock"))
			case project.StaleTargets:
				r.say("Some Bazel targets are stale. To update them, run this with the keys above:\n  %s KEY...",
					o.commandLine("targets"))
			case project.StaleFiles:
				r.say("The generated files are stale. To update them, run:\n  %s", o.commandLine("generate"))
			}
			return errDrift
		}),
	}
	addFormat(command, "text", "github")
	command.Flags().BoolVar(&locked, "locked", false, "also fail if a package is not pinned, or is missing from the lock")
	return command
}

// staleFiles returns an error at the first line that differs in each file. remedy is the command that updates them.
func staleFiles(changes []output.Change, remedy string) resolver.Diagnostics {
	var found resolver.Diagnostics
	for _, c := range changes {
		pos := resolver.Position{File: c.New.Path, Line: 1}
		// The last byte is left out, so that the line is one that the old file has.
		for i := 0; i < min(len(c.Old.Content)-1, len(c.New.Content)) && c.Old.Content[i] == c.New.Content[i]; i++ {
			if c.Old.Content[i] == '\n' {
				pos.Line++
			}
		}
		found.Errorf(pos, "", "the generated files are stale; to %s this one, run `%s`", c.Verb(), remedy)
	}
	return found
}
