package offline

import (
	"context"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

// Folders say where the trees go besides the download cache. Each is an absolute path, or "".
type Folders struct {
	Bundle       string
	CPMUtilCache string
}

// Fetch does the work of "lockstep fetch" for some of a project's packages. A bundle must get all of them.
// It reports whether the bundle has trees for CPMUtil or rapids-cmake.
func (to Folders) Fetch(
	ctx context.Context, fetcher *fetch.Fetcher, loaded *project.Loaded, packages []*plan.Package,
	diagnostics *resolver.Diagnostics,
) (servesTools bool, err error) {
	trees := plan.TreesOf(packages)
	if to.Bundle != "" {
		CheckBundle(trees, diagnostics)
	}
	if err := project.Err(diagnostics); err != nil {
		return false, err
	}
	fetched := fetcher.All(ctx, trees, diagnostics)
	project.SuggestIgnoring(trees, diagnostics)
	registry := fetchRegistry(ctx, fetcher, trees, diagnostics)
	if to.CPMUtilCache != "" && !diagnostics.HasErrors() {
		FillCPMUtilCache(ctx, to.CPMUtilCache, fetched, diagnostics)
	}
	if err := project.Err(diagnostics); err != nil {
		return false, err
	}
	if to.Bundle != "" {
		inputs := fetchToolInputs(ctx, fetcher, loaded, fetched, diagnostics)
		servesTools = len(inputs.cpmutil)+len(inputs.rapids) > 0
		err = WriteBundle(ctx, to.Bundle, loaded.Disk, fetched, registry, inputs)
	}
	loaded.WarnOfBuildFilesIn([]string{to.Bundle, to.CPMUtilCache}, diagnostics)
	return servesTools, err
}
