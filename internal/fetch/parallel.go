package fetch

import (
	"context"
	"errors"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

// jobs is how many trees are worked on at once.
const jobs = 16

// Each does some work for many trees in parallel, and adds each failure to the
// diagnostics as an error. The work gets each tree with its index, and diagnostics
// of its own. Those are added in the trees' order, so that every run reports alike.
func Each(
	ctx context.Context, trees []*plan.Tree, diagnostics *resolver.Diagnostics,
	work func(int, *plan.Tree, *resolver.Diagnostics) error,
) {
	perTree := make([]resolver.Diagnostics, len(trees))
	var group errgroup.Group
	group.SetLimit(jobs)
	for i, tree := range trees {
		group.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			if err := work(i, tree, &perTree[i]); err != nil && ctx.Err() == nil {
				pos := tree.Source.Pos
				var failed *PatchError
				if errors.As(err, &failed) {
					pos = failed.Patch.Pos
				}
				perTree[i].Errorf(pos, tree.String(), "%v", err)
			}
			return ctx.Err()
		})
	}
	if group.Wait() != nil {
		diagnostics.Errorf(resolver.Position{}, "", "interrupted")
	}
	diagnostics.Add(slices.Concat(perTree...)...)
}
