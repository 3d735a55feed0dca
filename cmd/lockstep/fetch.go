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
		RunE: func(cmd *cobra.Command, keys []string) error {
			if to != "" && len(keys) > 0 {
				return errors.New("--to replaces all that the folder holds, so it takes every package; leave out the keys")
			}
			p, err := o.open()
			if err != nil {
				return err
			}
			trees := plan.TreesOf(currentPackages(p, p.Manifests(), keys))
			if to != "" {
				offline.CheckBundle(trees, &p.Diagnostics)
			}
			return o.withFetcher(cmd, p, func(f *fetch.Fetcher) error {
				fetched := f.All(cmd.Context(), trees, &p.Diagnostics)
				if cpmCache != "" && !p.Failed() {
					offline.FillCPMUtilCache(cmd.Context(), absolute(p, cpmCache), fetched, &p.Diagnostics)
				}
				if to == "" || p.Failed() {
					return nil
				}
				dir := absolute(p, to)
				if err := offline.WriteBundle(cmd.Context(), dir, p.Disk, fetched); err != nil {
					return err
				}
				f.Display.Printf("To build with no network:\n  bazel --bazelrc=%s ...\n  cmake -C %s ...\nIf you move the folder, run `cmake -P relocate.cmake` in it.",
					shell.Word(dir+"/bazelrc"), shell.Word(dir+"/init.cmake"))
				return nil
			})
		},
	}
	command.Flags().StringVar(&to, "to", "", "also write to `DIR` all that both builds need with no network")
	command.Flags().StringVar(&cpmCache, "cpmutil-cache", "", "also fill CPMUtil's own cache in `DIR`, which is usually .cache/cpm")
	return command
}
