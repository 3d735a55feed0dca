package bazel

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/plan"
	"github.com/lockstep-build/lockstep/internal/starlark"
)

// stockCanFinish reports whether a stock rule can patch the tree and give it its BUILD file.
func stockCanFinish(tree *plan.Tree) bool {
	return oneProgram(tree.Patches) && !slices.ContainsFunc(tree.Patches, func(p plan.Patch) bool {
		// A stock rule hands the patch's path to a shell unquoted, and it
		// writes the BUILD file first, where a patch would then edit it.
		return !plan.IsPlainPath(strings.Replace(p.Label, ":", "/", 1)) ||
			tree.Package.BuildFile != "" && bytes.Contains(p.Content, []byte("/BUILD.bazel"))
	}) && (tree.Platform == nil || tree.Package.BuildFile != "")
}

func oneProgram(patches []plan.Patch) bool {
	return !slices.ContainsFunc(patches, func(p plan.Patch) bool { return !slices.Equal(p.Command, patches[0].Command) })
}

func (c call) patches(tree *plan.Tree) {
	var labels, commands []string
	for _, patch := range tree.Patches {
		labels = append(labels, patch.Label)
		commands = append(commands, strings.Join(patch.Command, " "))
	}
	c.list("patches", labels, label)
	switch {
	case len(labels) == 0:
	case oneProgram(tree.Patches):
		c.text("patch_tool", tree.Patches[0].Command[0])
		c.words("patch_args", tree.Patches[0].Command[1:])
	default:
		c.texts("patch_tools", commands)
	}
}

const allFiles = `filegroup(name = %s, srcs = glob(["**"], exclude = ["BUILD.bazel"]), visibility = ["//visibility:public"])`

func (c call) overlay(tree *plan.Tree) {
	switch {
	case tree.Package.BuildFile != "":
		c.attrs["build_file"] = label(tree.Package.BuildFile)
		if c.kind.isStock() {
			c.texts("patch_cmds_win", []string{removeBuildFilesOnWindows})
		}
	case tree.Platform != nil:
		c.text("build_file_content", fmt.Sprintf(allFiles, starlark.Quote(tree.Package.Repo)))
	}
}

// A tree's own BUILD files would hide their folders from an overlay's glob.
const (
	removeBuildFiles          = "find . -mindepth 2 ! -type d '(' -name BUILD -o -name BUILD.bazel ')' -delete"
	removeBuildFilesOnWindows = "Get-ChildItem -Directory | Get-ChildItem -Recurse -File | Where-Object Name -CIn BUILD,BUILD.bazel | Remove-Item"
)

func stockCommands(tree *plan.Tree) []string {
	commands := patchStamp(tree)
	if tree.Package.BuildFile != "" {
		commands = append(commands, removeBuildFiles)
	}
	return commands
}

// patchStamp returns a command that does nothing, and changes with the patches.
// From Bazel 8 a stock rule does not watch the files that it gives to a
// patch_tool, so an edited patch would leave the old tree in use.
func patchStamp(tree *plan.Tree) []string {
	if len(tree.Patches) == 0 {
		return nil
	}
	sum := sha256.New()
	for _, patch := range tree.Patches {
		sum.Write([]byte(patch.Digest()))
	}
	return []string{fmt.Sprintf("# Refetch when the patches change: %.8x", sum.Sum(nil))}
}
