package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/project"
)

func generateCommand(o *options) *cobra.Command {
	return &cobra.Command{
		Use:   "generate",
		Short: "Write the Bazel rules and the CMake module",
		Args:  cobra.NoArgs,
		RunE: o.writing(func(r *run, _ []string) error {
			loaded, err := r.load()
			if err != nil {
				return err
			}
			changes, err := loaded.Changes(r.diagnostics)
			if err != nil {
				return err
			}
			return r.write(project.Update{Changes: changes, Hints: loaded.Plan.Hints()})
		}),
	}
}
