package main

import (
	"github.com/spf13/cobra"
)

func generateCommand(o *options) *cobra.Command {
	return &cobra.Command{
		Use:   "generate",
		Short: "Write the Bazel rules and the CMake module",
		RunE: o.writing(func(r *run) error {
			loaded, err := r.load()
			if err != nil {
				return err
			}
			changes, err := loaded.Changes(r.diagnostics)
			if err != nil {
				return err
			}
			return r.write(changes, loaded.Plan.Hints()...)
		}),
	}
}
