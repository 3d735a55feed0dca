package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// An editor runs a command that changes the user's own files.
type editor struct {
	*options
	dryRun bool
}

// withFlags gives a command the flags of every editing command.
func (e *editor) withFlags(command *cobra.Command) *cobra.Command {
	command.Flags().BoolVarP(&e.dryRun, "dry-run", "n", false, "print the changes as a diff, and write nothing")
	return command
}

// run writes what work stages, with the lock and the generated files that follow from it.
func (e *editor) run(cmd *cobra.Command, work func(context.Context, *project.Project, *edit.Session)) error {
	return e.inTurn(cmd, func(p *project.Project) error {
		var changes []output.Change
		var hints []string
		err := e.withFetcher(cmd, p, func(f *fetch.Fetcher) error {
			s := edit.Open(p, e.flags, f)
			work(cmd.Context(), p, s)
			changes, hints = s.Changes(cmd.Context())
			return nil
		})
		if err != nil || len(changes) == 0 {
			return err
		}
		return e.write(cmd, p, changes, hints...)
	})
}

// inTurn opens the project once no other run is changing it.
func (e *editor) inTurn(cmd *cobra.Command, work func(*project.Project) error) error {
	release, err := takeTurn(cmd, e.options)
	if err != nil {
		return err
	}
	defer release()
	p, err := e.open()
	if err != nil {
		return err
	}
	return work(p)
}

// write makes the changes or, for a dry run, prints them.
func (e *editor) write(cmd *cobra.Command, p *project.Project, changes []output.Change, hints ...string) error {
	if !e.dryRun {
		return write(cmd, p, changes, hints...)
	}
	if err := report(cmd, p); err != nil {
		return err
	}
	for i := range changes {
		for _, file := range []*output.File{&changes[i].Old, &changes[i].New} {
			// A diff of UTF-16 could be neither read nor applied.
			if text, encoding := input.Decode(file.Content); encoding.IsUTF16() {
				file.Content = text
			}
		}
	}
	_, err := io.WriteString(cmd.OutOrStdout(), output.Diff(changes))
	return err
}
