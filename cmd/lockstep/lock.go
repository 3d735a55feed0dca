package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/lock"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

var lockHelp = help{
	short: "Download the packages, record their exact files, and generate",
	long: `Lock downloads each package, checks its hash and applies its patches. It records
the commit and a digest of the files in lockstep.lock.json, and then generates.
Check that file in: it holds both builds to one commit even if a tag moves, and
"lockstep verify" compares against it.

It takes the packages that are new or have changed, or only those with the given
keys. If one fails, nothing is written.

All of rapids-cmake's defaults count as packages. To leave out one that the
project does not use, add this to the root BUILD file:
  # gazelle:lockstep_package KEY ignore=true`,
	example: `
  lockstep lock
  # Follow fmt's branch to its newest commit.
  lockstep lock --upgrade fmt`,
	network: "for what the cache lacks, and to look refs up",
	page:    "lock.md#lock",
}

func lockCommand(o *options) *cobra.Command {
	var upgrade, onlyDefaults bool
	command := lockHelp.command("lock [KEY...]")
	command.RunE = o.writing(func(r *run) error {
		if onlyDefaults && len(r.args) > 0 {
			return errors.New("--defaults locks no package; give it no key")
		}
		var update project.Update
		err := r.withFetcher(func(fetcher *fetch.Fetcher) (err error) {
			locker := lock.Locker{Fetcher: fetcher, Upgrade: upgrade, Diagnostics: r.diagnostics}
			if onlyDefaults {
				update, err = locker.UpdateDefaults(r.ctx, r.project)
				return err
			}
			if !r.copiesRegistryPatches {
				update, err = locker.Update(r.ctx, r.project, r.args)
				return err
			}
			session, err := edit.Open(r.project, fetcher, r.diagnostics)
			if err == nil {
				update, err = session.LockWithRegistryPatches(r.ctx, locker, r.args)
			}
			return err
		})
		if err != nil {
			return err
		}
		done := "Every package is locked"
		if onlyDefaults {
			done = "The lock has rapids-cmake's defaults"
		} else if len(r.args) > 0 {
			done = "Locked " + message.List(r.args)
		}
		return r.writeAndConclude(done, update.Changes, update.Hints...)
	})
	command.Flags().BoolVar(&upgrade, "upgrade", false,
		"look up branches, tags, archives with no hash and the revisions of registry modules again")
	command.Flags().BoolVar(&onlyDefaults, "defaults", false, "get only the defaults of rapids-cmake, and lock no package")
	return o.withRegistryPatches(command)
}
