package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/shell"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// A patchRun is one of the three steps of making a patch.
type patchRun struct {
	editor
	description   string
	save, discard bool
}

func patchCommand(o *options) *cobra.Command {
	r := &patchRun{editor: editor{options: o}}
	command := &cobra.Command{
		Use:     "patch KEY",
		Short:   "Give an editable copy of a package's tree, or save its edits as a patch",
		Example: "  $EDITOR \"$(lockstep patch fmt)\"\n  lockstep patch fmt --save \"Fix the build on MinGW\"",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, keys []string) error {
			// rapids-cmake skips a patch whose description is false.
			if r.save = cmd.Flags().Changed("save"); r.save && !cmaketext.IsTrue(strings.TrimSpace(r.description)) {
				return errors.New("give --save a few words that say what the patch is for")
			}
			return r.inTurn(cmd, func(p *project.Project) error { return r.run(cmd, p, keys[0]) })
		},
	}
	command.Flags().StringVar(&r.description, "save", "", "save the edits as the next patch, with this `DESCRIPTION`")
	command.Flags().BoolVar(&r.discard, "discard", false, "delete the copy with its edits")
	command.MarkFlagsMutuallyExclusive("save", "discard")
	return r.withFlags(command)
}

func (r *patchRun) run(cmd *cobra.Command, p *project.Project, key string) error {
	var work edit.WorkCopy
	var changes []output.Change
	err := r.withFetcher(cmd, p, func(f *fetch.Fetcher) error {
		s := edit.Open(p, r.flags, f)
		tree := s.Tree(key)
		if tree == nil {
			return nil
		}
		switch work = edit.WorkCopyFor(f.Cache, string(p.Disk), tree); {
		case !work.Exists() && (r.save || r.discard):
			return fmt.Errorf("there is no copy of %s; `lockstep patch %s` makes one", key, shell.Word(key))
		case r.save:
			changes = s.SavePatch(cmd.Context(), tree, work, r.description)
		case !work.Exists() && !r.dryRun:
			return work.Make(cmd.Context(), f, tree)
		}
		return nil
	})
	if err == nil && r.save {
		err = r.write(cmd, p, changes)
	}
	switch {
	case err != nil:
	case !r.save && !r.discard:
		cmd.PrintErrf("Edit the files in this folder, and then run:\n  %s %s --save DESCRIPTION\n", r.commandLine("patch"), shell.Word(key))
		_, err = fmt.Fprintln(cmd.OutOrStdout(), work.Dir())
	case !r.dryRun:
		err = work.Remove()
	}
	return err
}
