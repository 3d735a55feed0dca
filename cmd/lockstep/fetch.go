package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/lock/offline"
	"github.com/lockstep-build/lockstep/internal/text/shell"
)

var fetchHelp = help{
	short: "Download the packages, for builds with no network",
	long: `Fetch fills lockstep's download cache, so that lock, targets, verify, patch and
graph work with --offline. With --to it also writes a folder from which both
builds get every package. Make that folder where there is a network, and take it
to where there is none. It does not hold Bazel's own modules, such as rules_cc.

The folder also serves a CMake build that stays on CPMUtil or rapids-cmake: its
init.cmake unpacks the patched packages into .cache/cpm or the build folder. It
lacks what no manifest lists, such as a RAPIDS.cmake that the project downloads.
For a prebuilt entry, those tools may still ask the network.`,
	example: `
  lockstep fetch --to ../offline
  # Then, with no network. The first line is needed if the folder has moved.
  cmake -P ../offline/relocate.cmake
  bazel --bazelrc=../offline/bazelrc build //...
  cmake -C ../offline/init.cmake -B build
  lockstep verify --offline --cmake-build build`,
	network: "for what is not in the cache, or is not pinned",
	page:    "offline.md",
}

func fetchCommand(o *options) *cobra.Command {
	var to, cpmCache string
	command := fetchHelp.command("fetch [KEY...]")
	command.RunE = o.reading(func(r *run) error {
		if to != "" && len(r.args) > 0 {
			return errors.New("--to replaces all that the folder holds, so it takes every package; leave out the keys")
		}
		loaded, packages, err := r.loadPackages()
		if err != nil {
			return err
		}
		folders := offline.Folders{Bundle: r.absolute(to), CPMUtilCache: r.absolute(cpmCache)}
		var servesTools bool
		err = r.withFetcher(func(fetcher *fetch.Fetcher) (err error) {
			servesTools, err = folders.Fetch(r.ctx, fetcher, loaded, packages, r.diagnostics)
			return err
		})
		fetched := "Fetched " + countPackages(len(packages))
		if to == "" {
			r.conclude("%s. For the builds too, run this with --to DIR.", fetched)
			return err
		}
		if err == nil {
			r.sayOfflineCommands(folders.Bundle, servesTools)
		}
		r.conclude("%s. Next, build as above, and run %s.", fetched, o.quoted("verify --offline"))
		return err
	})
	command.Flags().StringVar(&to, "to", "", "also write to `DIR` all that both builds need with no network")
	command.Flags().StringVar(&cpmCache, "cpmutil-cache", "",
		"also fill CPMUtil's own cache in `DIR`, which is usually .cache/cpm")
	return command
}

// sayOfflineCommands prints how each build uses the folder of --to.
func (r *run) sayOfflineCommands(folder string, servesTools bool) {
	commands := "  bazel --bazelrc=" + shell.Word(folder+"/bazelrc") + " ...\n" +
		"  cmake -C " + shell.Word(folder+"/init.cmake") + " ...\n"
	if servesTools {
		commands += "That gives CPMUtil or rapids-cmake the manifests' packages, but not what the CMake files " +
			"download in other ways.\n"
	}
	r.say("To build with no network:\n%sIf you move the folder, run `cmake -P relocate.cmake` in it.", commands)
}
