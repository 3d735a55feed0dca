package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/lock/offline"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/shell"
)

func fetchCommand(o *options) *cobra.Command {
	var to, cpmCache string
	command := &cobra.Command{
		Use:   "fetch [KEY...]",
		Short: "Download the packages, for work with no network",
		RunE: o.reading(func(r *run) error {
			if to != "" && len(r.args) > 0 {
				return errors.New("--to replaces all that the folder holds, so it takes every package; leave out the keys")
			}
			_, packages, err := r.loadPackages()
			if err != nil {
				return err
			}
			folders := offline.Folders{Bundle: r.absolute(to), CPMUtilCache: r.absolute(cpmCache)}
			err = r.withFetcher(func(fetcher *fetch.Fetcher) error {
				return folders.Fetch(r.ctx, fetcher, r.project.Disk, plan.TreesOf(packages), r.diagnostics)
			})
			if err == nil && to != "" {
				commands := "  bazel --bazelrc=" + shell.Word(folders.Bundle+"/bazelrc") + " ...\n"
				// Only lockstep's CMake module takes its archives from the folder.
				if !r.project.Settings.BazelOnly {
					commands += "  cmake -C " + shell.Word(folders.Bundle+"/init.cmake") + " ...\n"
				}
				r.say("To build with no network:\n%sIf you move the folder, run `cmake -P relocate.cmake` in it.", commands)
			}
			return err
		}),
	}
	command.Flags().StringVar(&to, "to", "", "also write to `DIR` all that both builds need with no network")
	command.Flags().StringVar(&cpmCache, "cpmutil-cache", "",
		"also fill CPMUtil's own cache in `DIR`, which is usually .cache/cpm")
	return command
}
