package main

import (
	"errors"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/lock"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

func lockCommand(o *options) *cobra.Command {
	var upgrade bool
	command := &cobra.Command{
		Use:   "lock [KEY...]",
		Short: "Download the packages, record them in " + lockfile.Name + ", and generate",
		RunE: func(cmd *cobra.Command, keys []string) error {
			if runtime.GOOS == "windows" {
				return errors.New("lock records run bits and links, which Windows does not keep; run it on Linux, macOS or WSL")
			}
			release, err := takeTurn(cmd, o)
			if err != nil {
				return err
			}
			defer release()
			p, err := o.open()
			if err != nil {
				return err
			}
			var packages []resolver.Package
			err = o.withFetcher(cmd, p, func(f *fetch.Fetcher) error {
				packages = updateLock(cmd, p, f, keys, upgrade)
				return nil
			})
			if err != nil {
				return err
			}
			planned := p.Plan(packages)
			changes := p.Changes(planned, output.File{Path: lockfile.Name, Content: p.Lock.Bytes()})
			return write(cmd, p, changes, append(planned.Hints(), planned.ModuleHints()...)...)
		},
	}
	command.Flags().BoolVar(&upgrade, "upgrade", false, "look up branches, tags and archives with no hash again")
	return command
}

// updateLock updates the project's lock in memory, and returns its packages.
func updateLock(cmd *cobra.Command, p *project.Project, f *fetch.Fetcher, keys []string, upgrade bool) []resolver.Package {
	if p.Lock == nil {
		p.Lock = lockfile.New()
	}
	l := lock.Locker{Fetcher: f, Lock: p.Lock, Upgrade: upgrade && len(keys) == 0, Diagnostics: &p.Diagnostics}
	manifests := p.Manifests()
	if !p.Failed() {
		l.Defaults(cmd.Context(), p.Settings)
	}
	packages := p.Resolve(manifests)
	l.Upgrade = upgrade
	l.Packages(cmd.Context(), selectPackages(p, p.PlanWithoutLock(packages), keys))
	if len(keys) == 0 && !p.Failed() {
		for _, key := range p.Plan(packages).Orphans {
			delete(p.Lock.Packages, key)
		}
	}
	return packages
}
