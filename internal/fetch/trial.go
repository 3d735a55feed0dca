package fetch

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Trial applies patches to a source one at a time, and takes back each that fails.
type Trial struct {
	// Folder holds the source with the Applied patches. It is another folder after each failure.
	Folder  Folder
	Applied []plan.Patch

	source Source
	parent string
}

// StartTrial writes a source, with no patch, into a folder of the cache. The caller closes the trial.
func (f *Fetcher) StartTrial(ctx context.Context, source Source) (*Trial, error) {
	t := &Trial{source: source, parent: f.Cache.Temp()}
	return t, t.reset(ctx)
}

// Close deletes the trial's folder.
func (t *Trial) Close() { t.Folder.Remove() }

// reset makes the folder again, since a failed patch may leave some of its hunks.
func (t *Trial) reset(ctx context.Context) (err error) {
	t.Folder.Remove()
	t.Folder, err = t.source.Patched(ctx, t.parent, t.Applied)
	return err
}

// Try applies a patch with its command. If that fails or the patch is refused, it returns why,
// and the tree is as it was before. After an error the trial cannot go on.
func (t *Trial) Try(ctx context.Context, patch plan.Patch) (*PatchError, error) {
	cause := applyPatch(ctx, t.Folder.Dir, patch.Command, patch.Content)
	if cause == nil {
		t.Applied = append(t.Applied, patch)
		return nil, nil
	}
	if err := t.reset(ctx); err != nil {
		return nil, err
	}
	return &PatchError{Patch: patch, Err: cause, AlreadyApplied: isApplied(ctx, t.Folder.Dir, patch)}, nil
}

// CheckPatches makes each tree as the builds do with no lock, and reports every
// patch that fails, unless the diagnostics have an error for it already.
func (f *Fetcher) CheckPatches(ctx context.Context, trees []*plan.Tree, diagnostics *resolver.Diagnostics) {
	known := slices.Clone(*diagnostics)
	Each(ctx, trees, diagnostics, func(_ int, tree *plan.Tree, diagnostics *resolver.Diagnostics) error {
		if tree.Platform != nil {
			return nil // A prebuilt archive is never patched.
		}
		source, err := f.Source(ctx, tree)
		if err != nil {
			return err
		}
		trial, err := f.StartTrial(ctx, source)
		if err != nil {
			return err
		}
		defer trial.Close()
		for _, patch := range tree.Patches {
			failure, err := trial.Try(ctx, patch)
			if err != nil {
				return err
			}
			if failure != nil && !HasFailed(patch.Patch, known) {
				diagnostics.Errorf(patch.Pos, tree.String(), "%v", failure)
			}
		}
		return nil
	})
}

// HasFailed reports whether the diagnostics hold an error for a patch.
func HasFailed(patch resolver.Patch, diagnostics resolver.Diagnostics) bool {
	return slices.ContainsFunc(diagnostics, func(d resolver.Diagnostic) bool {
		return d.Severity == resolver.Error && d.Pos == patch.Pos
	})
}

// A PatchError says why a patch was not applied.
type PatchError struct {
	Patch plan.Patch
	// Err is the program's failure, or the reason that lockstep refuses the patch.
	Err error
	// AlreadyApplied reports that the tree has the patch's changes. Only a [Trial] looks for that.
	AlreadyApplied bool
}

// Refused reports that the patch did not merely fail to fit, so that no program may apply it.
func (e *PatchError) Refused() bool { return !command.Failed(e.Err) }

func (e *PatchError) Error() string {
	name := cmp.Or(e.Patch.File, e.Patch.Name())
	switch {
	case e.Refused():
		return fmt.Sprintf("the patch %s is refused: %v", name, e.Err)
	case e.AlreadyApplied:
		return fmt.Sprintf(
			"the patch %s does not apply, since the source has its changes already applied; take it off the list", name)
	}
	return fmt.Sprintf("the patch %s does not apply; correct it, or take it off the list:%s", name, command.Indent(e.Err))
}

func (e *PatchError) Unwrap() error { return e.Err }
