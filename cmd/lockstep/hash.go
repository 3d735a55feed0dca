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

var hashHelp = help{
	short: "Check the manifests' hashes against the real downloads",
	long: `Hash downloads each archive again, whatever the cache has. The exit status is 1
if a hash differs or is missing. Where it can tell, it says whether the archive
was only repacked or has other files. --fix writes the real hashes, which is
also how to fill one in after you have changed a URL by hand.`,
	example: `
  lockstep hash
  lockstep hash --fix fmt`,
	network: "yes",
	page:    "editing.md#hash",
}

func hashCommand(o *options) *cobra.Command {
	var fix bool
	command := hashHelp.command("hash [KEY...]")
	command.RunE = o.writing(func(r *run) error {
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
		out := r.cmd.ErrOrStderr() // With --fix, standard output is for a dry run's diff.
		r.report()
		if !fix {
			out = r.verdicts(`^\S.*?: (ok|mismatch)\b`)
		}
		mismatches := 0
		for _, c := range checked {
			if c.Written == c.Actual {
				fmt.Fprintf(out, "%s: ok\n", c.Package.Name)
				continue
			}
			mismatches++
			fmt.Fprintf(out, "%s: mismatch at %s\n  manifest %s\n  download %s\n",
				c.Package.Name, c.Package.Pos, cmp.Or(c.Written.String(), "none"), c.Actual)
			printContent(out, c.Content)
		}
		switch {
		case err != nil:
			return err
		case mismatches == 0:
			r.conclude("Checked %s, and found nothing to fix.", message.Count(len(checked), "hash", "hashes"))
		case fix:
			r.concludeWrite("Fixed " + message.Count(mismatches, "hash", "hashes"))
		default:
			r.conclude("Find out why a download differs before you accept it. To accept it, run:\n  %s --fix KEY",
				o.commandLine("hash"))
			return errDrift
		}
		return nil
	})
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
