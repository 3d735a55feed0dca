package offline

import (
	"context"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// Folders say where the trees go besides the download cache. Each is an absolute path, or "".
type Folders struct {
	Bundle       string
	CPMUtilCache string
}

// Fetch does the work of "lockstep fetch" for the project at root. A bundle must get all of its trees.
func (to Folders) Fetch(
	ctx context.Context, fetcher *fetch.Fetcher, root workspace.Disk, trees []*plan.Tree,
	diagnostics *resolver.Diagnostics,
) error {
	if to.Bundle != "" {
		CheckBundle(trees, diagnostics)
	}
	if err := project.Err(diagnostics); err != nil {
		return err
	}
	fetched := fetcher.All(ctx, trees, diagnostics)
	registry := fetchRegistry(ctx, fetcher, trees, diagnostics)
	if to.CPMUtilCache != "" && !diagnostics.HasErrors() {
		FillCPMUtilCache(ctx, to.CPMUtilCache, fetched, diagnostics)
	}
	if err := project.Err(diagnostics); err != nil || to.Bundle == "" {
		return err
	}
	return WriteBundle(ctx, to.Bundle, root, fetched, registry)
}
