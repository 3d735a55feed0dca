package main

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit/setup"
	"github.com/lockstep-build/lockstep/internal/version"
)

func initCommand(o *options) *cobra.Command {
	var noGazelle, bazelOnly bool
	var checkout string
	command := &cobra.Command{
		Use:    "init",
		Short:  "Set a project up: a manifest, the Gazelle target and the module lines",
		PreRun: func(*cobra.Command, []string) { o.makesProject = true },
		RunE: o.writing(func(r *run) error {
			chosen := setup.Options{
				Gazelle:     !noGazelle,
				BazelOnly:   bazelOnly,
				Offline:     o.offline,
				Source:      setup.Source{Checkout: filepath.ToSlash(checkout)},
				WithFetcher: r.withFetcher,
			}
			if checkout == "" {
				chosen.Source = setup.SourceOf(version.Current(), string(r.project.Disk))
			}
			update, err := setup.Init(r.ctx, r.project, chosen, r.diagnostics)
			if err != nil {
				return err
			}
			return r.write(update.Changes, update.Hints...)
		}),
	}
	command.Flags().BoolVar(&noGazelle, "no-gazelle", false,
		"leave out the Gazelle target, for a project that runs only this command")
	command.Flags().BoolVar(&bazelOnly, "bazel-only", false,
		"write no CMake, for a project that stays on CPMUtil or rapids-cmake")
	command.Flags().StringVar(&checkout, "checkout", "",
		"let Bazel find lockstep's source in `DIR`, and not where this binary came from")
	return o.withDryRun(command)
}
