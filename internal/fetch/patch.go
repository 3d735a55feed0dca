package fetch

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/bluekeyes/go-gitdiff/gitdiff"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/fetch/unpack"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

// applyPatch feeds a patch to a command in a tree. After a failure the tree may be half patched.
func applyPatch(ctx context.Context, dir string, words []string, patch []byte) error {
	if err := checkPaths(patch); err != nil {
		return err
	}
	before, err := unpack.ReadLinks(dir)
	if err != nil {
		return err
	}
	if _, err := (command.Command{Dir: dir, Args: words, Stdin: patch, Isolated: true}).Run(ctx); err != nil {
		return err
	}
	// A link may lead out through others. Those that a git source has itself are not the patch's fault.
	after, err := unpack.ReadLinks(dir)
	escapedBefore := before.Escaping()
	for _, name := range after.Escaping() {
		if !slices.Contains(escapedBefore, name) {
			return linkError(name, after[name])
		}
	}
	return err
}

func linkError(name, target string) error {
	return fmt.Errorf("its link %q points outside its folder, to %q", name, target)
}

// reverseChecks are how rapids-cmake sees that a tree has a patch already.
var reverseChecks = map[resolver.PatchMethod][]string{
	resolver.PatchProgram: {"patch", "-p1", "--reverse", "--dry-run", "--force"},
	resolver.GitApply:     {"git", "apply", "--reverse", "--check"},
}

// isApplied reports whether a tree has a patch's changes.
func isApplied(ctx context.Context, dir string, patch plan.Patch) bool {
	check, ok := reverseChecks[patch.Method]
	return ok && applyPatch(ctx, dir, check, patch.Content) == nil
}

// LacksContext reports whether a hunk edits a file with no line to place it by.
// "git apply" puts such a hunk at the file's end.
func LacksContext(patch []byte) bool {
	files, _, _ := gitdiff.Parse(bytes.NewReader(patch))
	return slices.ContainsFunc(files, func(file *gitdiff.File) bool {
		return !file.IsNew && !file.IsDelete && slices.ContainsFunc(file.TextFragments, hasNoContext)
	})
}

func hasNoContext(hunk *gitdiff.TextFragment) bool {
	return hunk.LeadingContext+hunk.TrailingContext == 0
}

// gitLinkMode is the mode that git gives to a symbolic link.
const gitLinkMode fs.FileMode = 0o120000

// checkPaths refuses a patch that reaches outside its tree. The programs refuse
// most such patches too, but as a failure, for which an optional one is only dropped.
func checkPaths(patch []byte) error {
	// What this library cannot read is left to the program.
	files, _, _ := gitdiff.Parse(bytes.NewReader(patch))
	for _, file := range files {
		for _, name := range []string{file.OldName, file.NewName} {
			// The library strips the first part from git's names. From others -p1 will.
			parts := strings.Split(name, "/")
			if !bytes.Contains(patch, []byte("diff --git ")) {
				parts = parts[1:]
			}
			if slices.Contains(parts, "..") {
				return fmt.Errorf("it points outside its folder, to %q", name)
			}
		}
		// A patch that keeps a file's mode states only the old one.
		if cmp.Or(file.NewMode, file.OldMode) != gitLinkMode {
			continue
		}
		for _, fragment := range file.TextFragments {
			for _, line := range fragment.Lines {
				if line.Op == gitdiff.OpAdd && len(unpack.Links{file.NewName: line.Line}.Escaping()) > 0 {
					return linkError(file.NewName, line.Line)
				}
			}
		}
	}
	return nil
}
