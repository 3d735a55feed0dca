package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/targets"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

func targetsCommand(o *options) *cobra.Command {
	var toolchain string
	command := &cobra.Command{
		Use:   "targets KEY...",
		Short: "Write Bazel targets for packages from their own CMake builds, and generate",
		Args:  cobra.MinimumNArgs(1),
		RunE: o.writing(func(r *run) error {
			loaded, err := r.load()
			if err != nil {
				return err
			}
			var changes []output.Change
			err = r.withFetcher(func(fetcher *fetch.Fetcher) (err error) {
				chosen := targets.Options{Fetcher: fetcher, Toolchain: r.absolute(toolchain), Diagnostics: r.diagnostics}
				changes, err = targets.Update(r.ctx, loaded, r.args, chosen)
				return err
			})
			if err != nil {
				return err
			}
			return r.write(changes)
		}),
	}
	command.Flags().StringVar(&toolchain, "toolchain", "",
		"configure for another platform, with the CMake toolchain `FILE`")
	return command
}
