package main

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit/setup"
	"github.com/lockstep-build/lockstep/internal/version"
)

func initCommand(o *options) *cobra.Command {
	var noGazelle bool
	var checkout string
	command := &cobra.Command{
		Use:   "init",
		Short: "Set a project up: a manifest, the Gazelle target and the module lines",
		RunE: o.writing(func(r *run) error {
			source := setup.Source{Checkout: filepath.ToSlash(checkout)}
			if checkout == "" {
				source = setup.SourceOf(version.Current(), string(r.project.Disk))
			}
			changes, err := setup.Init(r.project, setup.Options{Gazelle: !noGazelle, Source: source}, r.diagnostics)
			if err != nil {
				return err
			}
			return r.write(changes)
		}),
	}
	command.Flags().BoolVar(&noGazelle, "no-gazelle", false,
		"leave out the Gazelle target, for a project that runs only this command")
	command.Flags().StringVar(&checkout, "checkout", "",
		"let Bazel find lockstep's source in `DIR`, and not where this binary came from")
	return o.withDryRun(command)
}
