package edit

import (
	"context"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

// tryPatches makes each source tree as the builds do with no lock, and reports
// every patch that fails and that has no error yet.
func (s *Session) tryPatches(ctx context.Context, packages []*plan.Package, diagnostics *resolver.Diagnostics) {
	trees := slices.DeleteFunc(plan.TreesOf(packages), func(t *plan.Tree) bool { return t.Platform != nil })
	known := slices.Clone(*diagnostics)
	fetch.Each(ctx, trees, diagnostics, func(_ int, tree *plan.Tree, diagnostics *resolver.Diagnostics) error {
		source, err := s.fetcher.Source(ctx, tree)
		if err != nil {
			return err
		}
		folder, err := source.Unpatched(ctx, s.fetcher.Cache.Temp())
		defer func() { folder.Remove() }()
		var applied []plan.Patch
		for i := 0; err == nil && i < len(tree.Patches); i++ {
			patch := tree.Patches[i]
			failure := fetch.ApplyPatch(ctx, folder.Dir, patch.Command, patch.Content)
			if failure == nil {
				applied = append(applied, patch)
				continue
			}
			// A failed patch may leave some of its hunks.
			folder.Remove()
			folder, err = source.Patched(ctx, s.fetcher.Cache.Temp(), applied)
			switch {
			case hasError(known, patch.Pos):
			case err == nil && fetch.IsApplied(ctx, folder.Dir, patch.Method, patch.Content):
				diagnostics.Errorf(patch.Pos, tree.String(), "the patch %s does not apply, since the source has its changes; take it off the list", patch.Name())
			default:
				diagnostics.Errorf(patch.Pos, tree.String(), "%v", &fetch.PatchError{Patch: patch, Err: failure})
			}
		}
		return err
	})
}
