package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

func generateCommand(o *options) *cobra.Command {
	return &cobra.Command{
		Use:   "generate",
		Short: "Write the Bazel rules and the CMake module",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			p, err := o.open()
			if err != nil {
				return err
			}
			planned := p.Plan(p.Resolve(p.Manifests()))
			return write(cmd, p, p.Changes(planned), planned.Hints()...)
		},
	}
}

// write makes the changes unless the project has an error, and lists them and any hints.
func write(cmd *cobra.Command, p *project.Project, changes []output.Change, hints ...string) error {
	if err := report(cmd, p); err != nil {
		return err
	}
	if err := output.Write(string(p.Disk), changes); err != nil {
		return err
	}
	if len(changes) == 0 {
		cmd.PrintErrln(p.Settings.Out, "is up to date")
	}
	for _, change := range changes {
		cmd.PrintErrf("%sd %s\n", change.Verb(), change.New.Path)
	}
	for _, hint := range hints {
		cmd.PrintErrln(hint)
	}
	return nil
}
