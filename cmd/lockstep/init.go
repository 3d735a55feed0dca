package main

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit/setup"
	"github.com/lockstep-build/lockstep/internal/version"
)

var initHelp = help{
	short: "Set up a project that has a manifest, or no dependencies yet",
	long: `Init sets the current folder up, and generates. It adds only what is missing:
MODULE.bazel, the target for "bazel run //:gazelle", and an empty cpmfile.json
if there is no manifest. For a project on rapids-cmake, it also finds the
override files and fetches rapids-cmake's defaults. It edits no CMake file.
Bazel then has a repository for each package: the key "fmt" gives @fmt.

It saves --var, --manifest, --override, --dialect and --out as directives in the
root BUILD file, but never a password or token.

The Gazelle target makes Bazel download Go and build lockstep from source. With
--no-gazelle Bazel needs neither, and you run "lockstep generate" instead.

If the dependencies are pinned by hand in the Bazel and CMake files, start with
"lockstep audit" instead.`,
	example: `
  lockstep init
  # The CMake build stays on CPMUtil or rapids-cmake, and there is no Gazelle.
  lockstep init --bazel-only --no-gazelle`,
	network: "only for rapids-cmake's defaults",
	page:    "editing.md#init",
}

func initCommand(o *options) *cobra.Command {
	var noGazelle, bazelOnly bool
	var checkout string
	command := initHelp.command("init")
	command.PreRun = func(*cobra.Command, []string) { o.makesProject = true }
	command.RunE = o.writing(func(r *run) error {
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
		// The commands that are suggested next need only the flags that are left.
		chosen.Saved, o.flags = r.project.DirectivesForFlags(r.diagnostics)
		update, err := setup.Init(r.ctx, r.project, chosen, r.diagnostics)
		if err != nil {
			return err
		}
		return r.writeAndConclude("The project is set up", update.Changes, update.Hints...)
	})
	command.Flags().BoolVar(&noGazelle, "no-gazelle", false,
		"leave out the Gazelle target, for a project that runs only this command")
	command.Flags().BoolVar(&bazelOnly, "bazel-only", false,
		"write no CMake, for a project that stays on CPMUtil or rapids-cmake")
	command.Flags().StringVar(&checkout, "checkout", "",
		"let Bazel find lockstep's source in `DIR`, and not where this binary came from")
	return o.withDryRun(command)
}
