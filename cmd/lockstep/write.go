package main

import (
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/lock"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// withDryRun gives --dry-run to a command that changes the user's own files.
func (o *options) withDryRun(command *cobra.Command) *cobra.Command {
	command.Flags().BoolVarP(&o.dryRun, "dry-run", "n", false, "print the changes as a diff, and write nothing")
	return command
}

// withTargetsRefresh makes an editing command refresh the targets of what it changes, and gives it --no-targets.
func (o *options) withTargetsRefresh(command *cobra.Command) *cobra.Command {
	skip := command.Flags().Bool("no-targets", false, "leave the Bazel targets stale, and run no package's CMake code")
	command.PreRun = func(*cobra.Command, []string) { o.refreshesTargets = !*skip && !o.dryRun }
	return command
}

// withRegistryPatches gives --copy-registry-patches to a command that may lock another module of a registry.
func (o *options) withRegistryPatches(command *cobra.Command) *cobra.Command {
	command.Flags().BoolVar(&o.copiesRegistryPatches, lock.CopyFlag, false,
		"add what a registry changes in a module's sources to the manifest's patches")
	return command
}

// write makes the changes, and lists them and the hints. For a dry run it prints them as a diff instead.
// The caller must have checked that the diagnostics hold no error.
func (r *run) write(changes []output.Change, hints ...plan.Hint) error {
	if r.dryRun {
		return r.printDiff(inUTF8(changes))
	}
	r.report()
	if err := r.commit(changes); err != nil {
		return err
	}
	r.hasWritten = len(changes) > 0
	r.sayChanges(changes)
	if len(changes) == 0 {
		r.say("%s is up to date", r.project.Settings.Out)
	} else {
		r.warnOfMirrorFlags()
	}
	r.sayHints(hints)
	return nil
}

// writeAndConclude is write for the last step of a command. done says what the command has done.
func (r *run) writeAndConclude(done string, changes []output.Change, hints ...plan.Hint) error {
	if err := r.write(changes, hints...); err != nil {
		return err
	}
	r.concludeWrite(done)
	return nil
}

// edit lets work stage its edits, and writes them with the lock and the generated files that follow.
func (r *run) edit(work func(*edit.Session) error) error {
	var update project.Update
	err := r.withSession(func(session *edit.Session) (err error) {
		if err := work(session); err != nil {
			return err
		}
		update, err = session.Finish(r.ctx)
		return err
	})
	if err != nil || len(update.Changes) == 0 {
		return err
	}
	return r.write(update.Changes, update.Hints...)
}

// withSession is withFetcher for work on the text of the manifests.
func (r *run) withSession(work func(*edit.Session) error) error {
	return r.withFetcher(func(fetcher *fetch.Fetcher) error {
		session, err := edit.Open(r.project, fetcher, r.diagnostics)
		if err != nil {
			return err
		}
		session.RefreshesTargets = r.refreshesTargets
		session.CopiesRegistryPatches = r.copiesRegistryPatches
		return work(session)
	})
}

func (r *run) printDiff(changes []output.Change) error {
	_, err := io.WriteString(r.styled(r.console.outTerminal.diffStyle()), output.Diff(changes))
	return err
}

// inUTF8 decodes the files that are in UTF-16, since a diff of those could be neither read nor applied.
func inUTF8(changes []output.Change) []output.Change {
	changes = slices.Clone(changes)
	for i := range changes {
		for _, file := range []*output.File{&changes[i].Old, &changes[i].New} {
			if text, encoding := input.Decode(file.Content); encoding.IsUTF16() {
				file.Content = text
			}
		}
	}
	return changes
}
