package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

func checkCommand(o *options) *cobra.Command {
	var locked bool
	var format *choice
	command := &cobra.Command{
		Use:   "check",
		Short: "Fail with a diff if a generated file or the lock is stale",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			p, err := o.open()
			if err != nil {
				return err
			}
			planned := p.Plan(p.Resolve(p.Manifests()))
			changes := p.Changes(planned)
			needsLock := len(planned.LockFaults()) > 0
			if locked {
				needsLock = hasUnlocked(p, planned) || needsLock
			}
			if format.is("github") {
				annotate(cmd, p, p.Diagnostics, staleFiles(changes, o.commandLine("generate")))
			}
			if err := report(cmd, p); err != nil {
				return err
			}
			if _, err := io.WriteString(cmd.OutOrStdout(), output.Diff(changes)); err != nil {
				return err
			}
			switch {
			case needsLock:
				cmd.PrintErrf("The lock is stale or incomplete. To update it and the generated files, run:\n  %s\n", o.commandLine("lock"))
			case len(planned.TargetFaults()) > 0:
				cmd.PrintErrf("Some Bazel targets are stale. To update them, run this with the keys above:\n  %s KEY...\n", o.commandLine("targets"))
			case len(changes) > 0:
				cmd.PrintErrf("The generated files are stale. To update them, run:\n  %s\n", o.commandLine("generate"))
			default:
				return nil
			}
			return errDrift
		},
	}
	format = addFormat(command, "text", "github")
	command.Flags().BoolVar(&locked, "locked", false, "also fail if a package is not pinned, or is missing from the lock")
	return command
}

// staleFiles marks the first line that differs in each file.
func staleFiles(changes []output.Change, remedy string) resolver.Diagnostics {
	var found resolver.Diagnostics
	for _, c := range changes {
		pos := resolver.Position{File: c.New.Path, Line: 1}
		for i := 0; i < min(len(c.Old.Content)-1, len(c.New.Content)) && c.Old.Content[i] == c.New.Content[i]; i++ {
			if c.Old.Content[i] == '\n' {
				pos.Line++
			}
		}
		found.Errorf(pos, "", "the generated files are stale; to %s this one, run `%s`", c.Verb(), remedy)
	}
	return found
}

// hasUnlocked reports whether a package is not pinned or, if there is a lock, is not in it.
func hasUnlocked(p *project.Project, planned *plan.Plan) bool {
	found := false
	for _, pkg := range planned.Packages {
		if pkg.Unpinned() != "" || pkg.Stale != "" {
			found = true // it has its warning already
		} else if p.Lock != nil && len(pkg.Trees) > 0 && pkg.Trees[0].Locked == nil {
			p.Diagnostics.Warnf(pkg.Pos, pkg.Name, "the lock has no entry for the package")
			found = true
		}
	}
	return found
}
