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
		RunE: func(cmd *cobra.Command, keys []string) error {
			release, err := takeTurn(cmd, o)
			if err != nil {
				return err
			}
			defer release()
			p, err := o.open()
			if err != nil {
				return err
			}
			packages := p.Resolve(p.Manifests())
			opts := targets.Options{Workspace: p.Workspace, Plan: p.Plan(packages), Diagnostics: &p.Diagnostics}
			if toolchain != "" {
				opts.Toolchain = absolute(p, toolchain)
			}
			selected := selectPackages(p, opts.Plan, keys)
			var files []output.File
			err = o.withFetcher(cmd, p, func(f *fetch.Fetcher) (err error) {
				opts.Fetcher = f
				files, err = targets.Make(cmd.Context(), opts, selected)
				return err
			})
			if err != nil {
				return err
			}
			p.Stage(files)
			return write(cmd, p, p.Changes(p.Plan(packages), files...))
		},
	}
	command.Flags().StringVar(&toolchain, "toolchain", "", "configure for another platform, with the CMake toolchain `FILE`")
	return command
}
