package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/lock"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
)

func lockCommand(o *options) *cobra.Command {
	var upgrade, onlyDefaults bool
	command := &cobra.Command{
		Use:   "lock [KEY...]",
		Short: "Download the packages, record them in " + lockfile.Name + ", and generate",
		RunE: o.writing(func(r *run) error {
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
			return r.write(update.Changes, update.Hints...)
		}),
	}
	command.Flags().BoolVar(&upgrade, "upgrade", false,
		"look up branches, tags, archives with no hash and the revisions of registry modules again")
	command.Flags().BoolVar(&onlyDefaults, "defaults", false, "get only the defaults of rapids-cmake, and lock no package")
	return o.withRegistryPatches(command)
}
