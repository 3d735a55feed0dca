package emit

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/shell"
)

// stockCanFinish reports whether a stock rule can patch the tree and give it its BUILD file.
func stockCanFinish(p *plan.Plan, tree *plan.Tree) bool {
	if needsFallback(tree) || len(tree.Overlay.Files) > 0 {
		return false
	}
	for _, patch := range tree.Patches {
		// A stock rule writes the BUILD file first, where the patch would then edit it.
		if tree.Overlay.Label != "" && bytes.Contains(patch.Content, []byte("/BUILD.bazel")) {
			return false
		}
		// It also hands the patch's path to a shell unquoted.
		if !builtinPatcher(tree) && (p.Portable || !plan.IsPlainPath(strings.Replace(patch.Label, ":", "/", 1))) {
			return false
		}
	}
	return builtinPatcher(tree) || oneProgram(tree.Patches)
}

// NeedsPlainPath returns the first package whose rule fails if a shell would split the workspace's path, or nil.
func NeedsPlainPath(p *plan.Plan) *plan.Package {
	for _, tree := range p.Trees() {
		if c := treeCall(p, tree); c.kind.isStock() && c.attrs["patch_tool"] != "" {
			return tree.Package
		}
	}
	return nil
}

func builtinPatcher(tree *plan.Tree) bool { return tree.Locked != nil && tree.Locked.BuiltinPatcher }

func oneProgram(patches []plan.Patch) bool {
	return !slices.ContainsFunc(patches, func(p plan.Patch) bool { return !slices.Equal(p.Command, patches[0].Command) })
}

// finish sets the attributes that follow the download.
func (c call) finish(tree *plan.Tree) {
	commands := c.patches(tree)
	var onWindows []string
	c.overlay(tree)
	if tree.Overlay.Label != "" && c.kind.isStock() {
		// The tree's own BUILD files would hide their folders from the overlay's glob.
		commands = append(commands, "find . -mindepth 2 ! -type d '(' -name BUILD -o -name BUILD.bazel ')' -delete")
		onWindows = []string{"Get-ChildItem -Directory | Get-ChildItem -Recurse -File | Where-Object Name -CIn BUILD,BUILD.bazel | Remove-Item"}
	}
	if tree.Locked != nil && tree.Locked.NoModes {
		commands = append(commands, resetRunBits(tree.Locked.Executables)...)
		if onWindows == nil && c.kind.isStock() {
			onWindows = []string{"# Windows has no run bits."}
		}
	}
	c.texts("patch_cmds", commands)
	c.texts("patch_cmds_win", onWindows)
}

// patches sets the attributes for the patches, and returns the commands to run after them.
func (c call) patches(tree *plan.Tree) []string {
	var labels, tools []string
	sum := sha256.New()
	for _, patch := range tree.Patches {
		labels = append(labels, patch.Label)
		tools = append(tools, strings.Join(patch.Command, " "))
		sum.Write([]byte(patch.Digest()))
	}
	c.list("patches", labels, label)
	switch {
	case len(labels) == 0:
	case builtinPatcher(tree) && c.kind.isStock():
		c.words("patch_args", []string{"-p1"})
	case !oneProgram(tree.Patches):
		c.texts("patch_tools", tools)
	default:
		c.text("patch_tool", tree.Patches[0].Command[0])
		c.words("patch_args", tree.Patches[0].Command[1:])
		if c.kind.isStock() {
			// From Bazel 8 a stock rule does not watch the files that it gives to a
			// patch_tool. This command does nothing, but changes when they do.
			return []string{fmt.Sprintf("# Refetch when the patches change: %.8x", sum.Sum(nil))}
		}
	}
	return nil
}

// needsFallback reports a prebuilt tree of which it is not known whether it has a BUILD file.
func needsFallback(tree *plan.Tree) bool {
	return tree.Platform != nil && tree.Locked == nil && tree.Overlay.Label == ""
}

func (c call) overlay(tree *plan.Tree) {
	if tree.Overlay.Label != "" {
		c.attrs["build_file"] = label(tree.Overlay.Label)
	} else if needsFallback(tree) {
		c.text("build_file_content", buildfile.AllFiles(tree.Package.Repo))
	}
	c.dict("files", tree.Overlay.Files, label)
}

// resetRunBits undoes what Bazel does to the files of a zip that have no Unix mode.
func resetRunBits(executables []string) []string {
	commands := []string{"find . -type f -exec chmod a-x {} +"}
	for _, name := range executables {
		commands = append(commands, "chmod a+x "+shell.Quote("./"+name))
	}
	return commands
}
