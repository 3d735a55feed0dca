package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

func hashCommand(o *options) *cobra.Command {
	var fix bool
	command := &cobra.Command{
		Use:   "hash [KEY...]",
		Short: "Check the manifests' hashes against the real downloads",
		RunE: o.writing(func(r *run) error {
			if o.offline {
				return errors.New("hash checks what the servers send today, so it cannot run with --offline")
			}
			var checked []edit.Checked
			err := r.edit(func(session *edit.Session) (err error) {
				if fix {
					checked, err = session.FixHashes(r.ctx, r.args)
				} else {
					checked, err = session.CheckHashes(r.ctx, r.args)
				}
				return err
			})
			// The downloads that succeeded are shown even after an error.
			out := r.stdout()
			if fix {
				out = r.cmd.ErrOrStderr() // Standard output is for a dry run's diff.
			}
			mismatched := false
			for _, c := range checked {
				if c.Written == c.Actual {
					fmt.Fprintf(out, "%s: ok\n", c.Package.Name)
					continue
				}
				mismatched = true
				fmt.Fprintf(out, "%s: mismatch at %s\n  manifest %s\n  download %s\n",
					c.Package.Name, c.Package.Pos, cmp.Or(c.Written.String(), "none"), c.Actual)
				printContent(out, c.Content)
			}
			if err != nil || fix || !mismatched {
				return err
			}
			r.say("Find out why a download differs before you accept it. To accept it, run:\n  %s --fix KEY",
				o.commandLine("hash"))
			return errDrift
		}),
	}
	command.Flags().BoolVar(&fix, "fix", false, "write the hashes of the downloads to the manifests")
	return o.withDryRun(o.withTargetsRefresh(o.withRegistryPatches(command)))
}

// maxListedFiles keeps another version of a large package from filling the screen.
const maxListedFiles = 50

func printContent(w io.Writer, content edit.Content) {
	if content.Summary == "" {
		return
	}
	fmt.Fprintf(w, "  %s\n", message.Printable(content.Summary))
	for i, line := range content.Differences {
		if i == maxListedFiles {
			fmt.Fprintf(w, "    and %d more\n", len(content.Differences)-i)
			break
		}
		fmt.Fprintf(w, "    %s\n", message.Printable(line))
	}
}
