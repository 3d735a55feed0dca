package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/text/shell"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

var checkHelp = help{
	short: "Fail if the generated files or the lock are stale",
	long: `Check is "lockstep generate" with a diff in place of the write. It also reports
stale lock entries and stale targets. It reads only the checkout and runs
neither build, so it is the command for CI and for a pre-commit hook.

If something is stale, it prints a diff that "patch -p0" can apply, and names
the command to run. The exit status is then 1. If all is well, it prints only
warnings outside a terminal.`,
	example: `
  lockstep check --locked
  # Also annotate the pull request in GitHub Actions.
  lockstep check --locked --format github`,
	network: "never",
	page:    "ci.md",
}

func checkCommand(o *options) *cobra.Command {
	var locked bool
	command := checkHelp.command("check")
	command.PreRun = func(*cobra.Command, []string) {
		o.loadsAtOnce = true
		tuneCollector()
	}
	command.RunE = o.reading(func(r *run) error {
		loaded, err := r.load()
		if err != nil {
			return err
		}
		drift, changes, err := loaded.Check(locked, r.diagnostics)
		if err != nil {
			return err
		}
		if drift == project.NoDrift {
			r.concludeCheck(loaded)
			return nil
		}
		r.report()
		r.annotate(staleFiles(changes, o.commandLine("generate"))...)
		if err := r.printDiff(changes); err != nil {
			return err
		}
		switch drift {
		case project.StaleLock:
			r.conclude("The lock is stale or incomplete. To update it and the generated files, run:\n  %s",
				o.commandLine("lock"))
		case project.StaleTargets:
			command := o.commandLine("targets")
			for _, fault := range loaded.Plan.TargetFaults() {
				command += " " + shell.Word(fault.Package)
			}
			r.conclude("Some Bazel targets are stale. To update them, run:\n  %s", command)
		case project.StaleFiles:
			r.conclude("The generated files are stale. To update them, run:\n  %s", o.commandLine("generate"))
		}
		return errDrift
	})
	addFormat(command, "text", "github")
	command.Flags().BoolVar(&locked, "locked", false,
		"also fail if a package has no hash or fixed commit, or if there is a lock and it lacks a package")
	return command
}

// concludeCheck ends a check that has passed. In a script it is silent, and so spares the search for a next step.
func (r *run) concludeCheck(loaded *project.Loaded) {
	if !r.console.isOnTerminal() {
		return
	}
	next := r.quoted("verify") + " checks the builds."
	if need := loaded.Need(); need == project.NeedsLock || need == project.NeedsPackages {
		next = r.stepFor(need)
	}
	r.conclude("Nothing is stale in %s. %s", countPackages(len(loaded.Packages)), next)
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
