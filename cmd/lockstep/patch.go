package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/shell"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

var patchHelp = help{
	short: "Edit a copy of a package, and save the edits as a patch",
	long: `Patch prints the folder of an editable copy of a package, with its patches
applied. Edit the files there, and run it again with --save. That writes the
edits as the next patch, lists it in the manifest, and generates, so that both
builds apply it.`,
	example: `
  $EDITOR "$(lockstep patch fmt)"
  lockstep patch fmt --save "Fix the build on MinGW"`,
	network: "for what is not in the cache, or is not pinned",
	page:    "editing.md#patch",
}

func patchCommand(o *options) *cobra.Command {
	var description string
	var discard bool
	command := patchHelp.command("patch KEY")
	command.Args = cobra.ExactArgs(1)
	command.RunE = o.writing(func(r *run) error {
		save := r.cmd.Flags().Changed("save")
		// rapids-cmake skips a patch whose description is false.
		if save && !cmaketext.IsTrue(strings.TrimSpace(description)) {
			return errors.New("give --save a few words that say what the patch is for")
		}
		key := r.args[0]
		if !save && !discard {
			return openWorkCopy(r, key)
		}
		if err := closeWorkCopy(r, key, description); err != nil {
			return err
		}
		if save {
			r.concludeWrite("Saved the patch")
		} else {
			r.concludeEdit("Deleted the copy. %s makes a new one.", o.quoted("patch "+shell.Word(key)))
		}
		return nil
	})
	command.Flags().StringVar(&description, "save", "", "save the edits as the next patch, with this `DESCRIPTION`")
	command.Flags().BoolVar(&discard, "discard", false, "delete the copy with its edits")
	command.MarkFlagsMutuallyExclusive("save", "discard")
	return o.withDryRun(o.withTargetsRefresh(command))
}

// openWorkCopy prints the folder of a package's editable copy, which it makes if there is none.
func openWorkCopy(r *run, key string) error {
	var work edit.WorkCopy
	err := r.withSession(func(session *edit.Session) (err error) {
		work, err = session.WorkCopy(key)
		if err != nil || work.Exists() || r.dryRun {
			return err
		}
		return work.Make(r.ctx)
	})
	if err != nil {
		return err
	}
	r.conclude("Edit the files in that folder, and then run:\n  %s %s --save DESCRIPTION",
		r.commandLine("patch"), shell.Word(key))
	if !work.Exists() {
		r.conclude("This was a dry run, so that folder was not made. To make it, leave out --dry-run.")
	}
	_, err = fmt.Fprintln(r.stdout(), work.Dir())
	return err
}

// closeWorkCopy deletes a package's editable copy. Given a description, it first saves the edits as a patch.
func closeWorkCopy(r *run, key, description string) error {
	var work edit.WorkCopy
	var changes []output.Change
	err := r.withSession(func(session *edit.Session) (err error) {
		work, err = session.WorkCopy(key)
		switch {
		case err != nil:
			return err
		case !work.Exists():
			return fmt.Errorf("there is no copy of %s; `lockstep patch %s` makes one", key, shell.Word(key))
		case description != "":
			changes, err = session.SavePatch(r.ctx, work, description)
		}
		return err
	})
	if err == nil && description != "" {
		r.afterWrite = work.Remove // A copy that stayed would give the same patch again.
		return r.write(changes)
	}
	if err != nil || r.dryRun {
		return err
	}
	return work.Remove(r.ctx)
}
