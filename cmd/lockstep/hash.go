package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/project"
)

func hashCommand(o *options) *cobra.Command {
	e := &editor{options: o}
	var fix bool
	command := &cobra.Command{
		Use:   "hash [KEY...]",
		Short: "Check the manifests' hashes against the real downloads",
		RunE: func(cmd *cobra.Command, keys []string) error {
			if o.offline {
				return errors.New("hash checks what the servers send today, so it cannot run with --offline")
			}
			var checked []edit.Checked
			err := e.run(cmd, func(ctx context.Context, _ *project.Project, s *edit.Session) {
				if fix {
					s.AllowBadHashes(keys)
				}
				if checked = s.Hashes(ctx, keys); fix {
					s.Fix(checked)
				}
			})
			out := cmd.OutOrStdout()
			if fix {
				out = cmd.ErrOrStderr() // a dry run's diff has standard output
			}
			wrong := false
			for _, c := range checked {
				if c.Written == c.Actual {
					fmt.Fprintf(out, "%s: ok\n", c.Package.Name)
					continue
				}
				wrong = true
				fmt.Fprintf(out, "%s: mismatch at %s\n  manifest %s\n  download %s\n", c.Package.Name, c.Package.Pos, cmp.Or(c.Written.String(), "none"), c.Actual)
			}
			if err != nil || fix || !wrong {
				return err
			}
			cmd.PrintErrf("Find out why a download differs before you accept it. To accept it, run:\n  %s --fix KEY\n", o.commandLine("hash"))
			return errDrift
		},
	}
	command.Flags().BoolVar(&fix, "fix", false, "write the hashes of the downloads to the manifests")
	return e.withFlags(command)
}
