package lock

import (
	"bytes"
	"context"
	"fmt"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

// A patchChooser decides how each patch of one tree applies, from a trial on the real source.
type patchChooser struct {
	*fetch.Trial
	tree        *plan.Tree
	diagnostics *resolver.Diagnostics
	// gitAmUnfinished reports that "git am" has failed. rapids-cmake does not abort it,
	// so each later one fails too.
	gitAmUnfinished bool
}

// chooseAll leaves the patched tree in the trial's folder, and the outcomes in the entry.
func (c *patchChooser) chooseAll(ctx context.Context, entry *lockfile.Entry) error {
	builtinAgrees := true
	for i, patch := range c.tree.Patches {
		dir := c.Folder.Dir
		prediction := fetch.Predict(dir, patch.Content)
		outcome, err := c.choose(ctx, patch)
		if err != nil {
			return err
		}
		entry.Patches[i].Outcome = outcome
		if entry.Patches[i].Applies() {
			// The prediction names files in that folder, which a failed attempt replaces.
			builtinAgrees = builtinAgrees && dir == c.Folder.Dir && prediction.Holds()
		}
	}
	entry.BuiltinPatcher = builtinAgrees && len(c.Applied) > 0
	return nil
}

// choose returns the outcome that a patch has in the manifest's own tool. It
// tries the other programs only where that tool would stop.
func (c *patchChooser) choose(ctx context.Context, patch plan.Patch) (string, error) {
	if patch.Method == resolver.GitAm && c.gitAmUnfinished && !patch.Required {
		c.warn(patch, `is dropped from both builds, since rapids-cmake cannot run "git am" after one that failed; `+
			"correct the earlier patch")
		return lockfile.Dropped, nil
	}
	failure, err := c.try(ctx, patch, patch.Method)
	switch {
	case err != nil:
		return "", err
	case failure == nil:
		return string(patch.Method), nil
	case failure.AlreadyApplied && c.tree.Package.Lookup.Tool != resolver.RapidsCMake:
		// CPMUtil would stop here, and another program might apply the patch twice.
		return "", failure
	case failure.AlreadyApplied:
		c.warn(patch, "is left out, since the source has its changes; take it off the list")
		return lockfile.AlreadyApplied, nil
	case !patch.Required:
		// "git am" starts no session for a patch that is not in the form of an email.
		if patch.Method == resolver.GitAm && bytes.HasPrefix(patch.Content, []byte("From")) {
			c.gitAmUnfinished = true
		}
		c.warn(patch, "is optional and does not apply, so it is dropped from both builds:%s", command.Indent(failure.Err))
		return lockfile.Dropped, nil
	}
	return c.chooseOtherProgram(ctx, patch, failure)
}

// chooseOtherProgram tries a required patch that has failed with the other programs.
// "git apply" takes binary patches, and "patch" takes fuzz.
func (c *patchChooser) chooseOtherProgram(
	ctx context.Context, patch plan.Patch, failure *fetch.PatchError,
) (string, error) {
	for _, other := range []resolver.PatchMethod{resolver.GitApply, resolver.PatchProgram} {
		wouldMisplace := other == resolver.GitApply && fetch.LacksContext(patch.Content)
		if other == patch.Method || wouldMisplace {
			continue
		}
		otherFailure, err := c.try(ctx, patch, other)
		switch {
		case err != nil:
			return "", err
		case otherFailure == nil:
			c.warn(patch, "fails with %s, which %s uses, so both builds use %s; refresh the patch",
				patch.Method, c.tree.Package.Lookup.Tool, other)
			return string(other), nil
		case other == resolver.PatchProgram:
			// "patch" names the hunk that fails, and git does not.
			failure.Err = &command.Failure{Output: failure.Err.Error() + "\n" + otherFailure.Err.Error()}
		}
	}
	return "", failure
}

// try applies a patch with one method. A patch that is refused is an error, even if it is optional.
func (c *patchChooser) try(
	ctx context.Context, patch plan.Patch, method resolver.PatchMethod,
) (*fetch.PatchError, error) {
	failure, err := c.Try(ctx, c.tree.WithProgram(patch, method))
	if failure != nil && failure.Refused() {
		return nil, failure
	}
	return failure, err
}

func (c *patchChooser) warn(patch plan.Patch, format string, args ...any) {
	c.diagnostics.Warnf(patch.Pos, c.tree.String(), "the patch %s %s", patch.Name(), fmt.Sprintf(format, args...))
}
