package verify

import (
	"context"
	"fmt"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/resolver"
)

// Options say which builds to verify.
type Options struct {
	// CMakeBuild is the absolute path of a build folder, or "" to leave CMake out.
	CMakeBuild string
	// Bazel is nil to leave Bazel out.
	Bazel *BazelWorkspace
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

// Run checks the trees of a project that has a lock.
// It returns the verdicts on Bazel's, on CMake's, and on the second copies in Bazel's module graph.
func Run(
	ctx context.Context, loaded *project.Loaded, fetcher *fetch.Fetcher, o Options, diagnostics *resolver.Diagnostics,
) (verdicts []Verdict, err error) {
	var inBazel, inCMake []Copy
	if o.CMakeBuild != "" {
		if inCMake, err = CMakeCopies(o.CMakeBuild, loaded.Plan); err != nil {
			return nil, err
		}
	}
	var seconds []Verdict
	if o.Bazel != nil {
		if o.Bazel.IsForeign {
			diagnostics.Warnf(resolver.Position{}, "", "another major version of Bazel than the one on PATH has filled %s, "+
				"so its trees are judged as they are, and none is fetched", o.Bazel.OutputBase)
		}
		if inBazel, err = o.Bazel.Copies(ctx, loaded.Plan, Wanted(loaded.Plan, inCMake), !o.Offline); err != nil {
			return nil, err
		}
		client := graphClient{BazelWorkspace: *o.Bazel, mayFetch: !o.Offline}
		if seconds, err = client.secondCopies(ctx, loaded, inBazel, diagnostics); err != nil {
			return nil, err
		}
	}
	verdicts = Verifier{Fetcher: fetcher, Settings: loaded.Settings}.Judge(ctx, append(inBazel, inCMake...), diagnostics)
	return append(verdicts, seconds...), project.Err(diagnostics)
}
