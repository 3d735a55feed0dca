package verify

import (
	"context"
	"fmt"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/resolver"
)

// Options say which builds to verify. Their paths are absolute.
type Options struct {
	// CMakeBuild is a build folder, or "" to leave CMake out.
	CMakeBuild string
	NoBazel    bool
	// BazelOutputBase is asked of Bazel if it is empty.
	BazelOutputBase string
	// Offline keeps Bazel from fetching the trees that it lacks.
	Offline bool
}

// RequireLock fails if a project has no lock.
func RequireLock(loaded *project.Loaded) error {
	if loaded.Lock == nil {
		return fmt.Errorf("there is no %s to verify against; run `lockstep lock`", lockfile.Name)
	}
	return nil
}

// Run does the work of "lockstep verify", and returns the verdicts on Bazel's trees and then on CMake's.
func Run(
	ctx context.Context, loaded *project.Loaded, fetcher *fetch.Fetcher, o Options, diagnostics *resolver.Diagnostics,
) (verdicts []Verdict, err error) {
	if err := RequireLock(loaded); err != nil {
		return nil, err
	}
	var inBazel, inCMake []Copy
	if o.CMakeBuild != "" {
		if inCMake, err = CMakeCopies(o.CMakeBuild, loaded.Plan); err != nil {
			return nil, err
		}
	}
	if !o.NoBazel {
		w := BazelWorkspace{Root: string(loaded.Disk), OutputBase: o.BazelOutputBase, MayFetch: !o.Offline}
		if inBazel, err = w.Copies(ctx, loaded.Plan, Wanted(loaded.Plan, inCMake)); err != nil {
			return nil, err
		}
	}
	verdicts = Verifier{Fetcher: fetcher, Settings: loaded.Settings}.Judge(ctx, append(inBazel, inCMake...), diagnostics)
	return verdicts, project.Err(diagnostics)
}
