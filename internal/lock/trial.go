package lock

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

// errApplied ends the trial where CPMUtil would stop, since another program may apply the patch twice.
var errApplied = errors.New("it is already applied; take it off the list")

// A trial finds out how each patch of one tree applies.
type trial struct {
	ctx         context.Context
	tree        *plan.Tree
	source      fetch.Source
	parent      string
	diagnostics *resolver.Diagnostics

	// folder holds the source with the accepted patches.
	folder   fetch.Folder
	accepted []plan.Patch
	// amStuck reports that "git am" has failed. rapids-cmake does not abort it,
	// so each later one fails too.
	amStuck bool
}

// run leaves the patched tree in the folder, and the outcomes in the entry.
func (t *trial) run(entry *lockfile.Entry) error {
	if err := t.reset(); err != nil {
		return err
	}
	builtin := true
	for i, patch := range t.tree.Patches {
		prediction, count := fetch.Predict(t.folder.Dir, patch.Content), len(t.accepted)
		// The prediction names files in this folder, which a failure replaces.
		dir := t.folder.Dir
		outcome, err := t.decide(patch)
		if err != nil {
			return err
		}
		entry.Patches[i].Outcome = outcome
		if len(t.accepted) > count {
			builtin = builtin && dir == t.folder.Dir && prediction.Holds()
		}
	}
	entry.BuiltinPatcher = builtin && len(t.accepted) > 0
	return nil
}

// reset makes the folder again, since a failed patch may leave some of its hunks.
func (t *trial) reset() (err error) {
	t.folder.Remove()
	t.folder, err = t.source.Patched(t.ctx, t.parent, t.accepted)
	return err
}

// try applies a patch with one method. It returns the program's failure apart from other errors.
func (t *trial) try(patch plan.Patch, method resolver.PatchMethod) (failure, err error) {
	patch.Command = t.tree.Command(method)
	switch err := fetch.ApplyPatch(t.ctx, t.folder.Dir, patch.Command, patch.Content); {
	case err == nil:
		t.accepted = append(t.accepted, patch)
		return nil, nil
	case command.Failed(err):
		return err, t.reset()
	default:
		return nil, &fetch.PatchError{Patch: patch, Err: err}
	}
}

// decide takes the outcome of the manifest's own tool, and tries the other
// programs only where that tool would stop.
func (t *trial) decide(patch plan.Patch) (string, error) {
	warn := func(format string, args ...any) {
		t.diagnostics.Warnf(patch.Pos, t.tree.String(), "the patch %s "+format, append([]any{patch.Name()}, args...)...)
	}
	if patch.Method == resolver.GitAm && t.amStuck && !patch.Required {
		warn("is dropped from both builds, since rapids-cmake cannot run \"git am\" after one that failed; correct the earlier patch")
		return lockfile.Dropped, nil
	}
	failure, err := t.try(patch, patch.Method)
	if failure == nil || err != nil {
		return string(patch.Method), err
	}
	if fetch.IsApplied(t.ctx, t.folder.Dir, patch.Method, patch.Content) {
		if t.tree.Package.Lookup.Tool != resolver.RapidsCMake {
			return "", &fetch.PatchError{Patch: patch, Err: errApplied}
		}
		warn("is left out, since the source has its changes; take it off the list")
		return lockfile.AlreadyApplied, nil
	}
	if !patch.Required {
		t.amStuck = t.amStuck || patch.Method == resolver.GitAm && bytes.HasPrefix(patch.Content, []byte("From"))
		warn("is optional and does not apply, so it is dropped from both builds:%s", command.Indent(failure))
		return lockfile.Dropped, nil
	}
	// "git apply" takes binary patches, and "patch" takes fuzz.
	for _, other := range []resolver.PatchMethod{resolver.GitApply, resolver.PatchProgram} {
		if other == patch.Method || other == resolver.GitApply && fetch.LacksContext(patch.Content) {
			continue
		}
		if otherFailure, err := t.try(patch, other); err != nil {
			return "", err
		} else if otherFailure == nil {
			warn("fails with %s, which %s uses, so both builds use %s; refresh the patch", patch.Method, t.tree.Package.Lookup.Tool, other)
			return string(other), nil
		} else if other == resolver.PatchProgram {
			failure = &command.Failure{Output: failure.Error() + "\n" + otherFailure.Error()} // git does not number the hunk
		}
	}
	return "", &fetch.PatchError{Patch: patch, Err: failure}
}

// needsHistory reports whether the patches give another tree, or fail, in a shallow checkout.
func (t *trial) needsHistory(want string) bool {
	shallow := fetch.Source{Modules: slices.Clone(t.source.Modules)}
	shallow.Modules[0].History = false
	folder, err := shallow.Patched(t.ctx, t.parent, t.accepted)
	if err != nil {
		return true
	}
	defer folder.Remove()
	listing, err := srctree.List(folder.Dir)
	return err != nil || listing.Sum() != want
}
