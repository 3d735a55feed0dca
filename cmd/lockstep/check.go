package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/output"
)

func checkCommand(o *options) *cobra.Command {
	return &cobra.Command{
		Use:   "check",
		Short: "Fail with a diff if a generated file is stale",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			p, err := o.open()
			if err != nil {
				return err
			}
			changes := p.Changes(p.Plan(p.Resolve(p.Manifests())))
			if err := report(cmd, p); err != nil || len(changes) == 0 {
				return err
			}
			if _, err := io.WriteString(cmd.OutOrStdout(), output.Diff(changes)); err != nil {
				return err
			}
			cmd.PrintErrf("The generated files are stale. To update them, run:\n  %s\n", o.commandLine("generate"))
			return errDrift
		},
	}
}
