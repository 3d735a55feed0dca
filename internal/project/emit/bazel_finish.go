package emit

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/shell"
)

// finish sets the attributes that follow the download: the patches, the overlay and the commands after them.
func (c call) finish(tree *plan.Tree) {
	commands := c.patches(tree)
	var onWindows []string
	c.overlay(tree)
	if tree.Overlay.Label != "" && tree.Rule.Stock {
		commands = append(commands, deleteBuildFiles)
		onWindows = []string{deleteBuildFilesOnWindows}
	}
	if tree.Archive != nil && tree.Archive.ResetsRunBits {
		commands = append(commands, resetRunBits(tree.Archive.Executables)...)
		if onWindows == nil && tree.Rule.Stock {
			onWindows = []string{"# Windows has no run bits."}
		}
	}
	c.texts("patch_cmds", commands)
	c.texts("patch_cmds_win", onWindows)
}

// A tree's own BUILD files would hide their folders from the overlay's glob. Our rules delete them unasked.
const (
	deleteBuildFiles          = "find . -mindepth 2 ! -type d '(' -name BUILD -o -name BUILD.bazel ')' -delete"
	deleteBuildFilesOnWindows = "Get-ChildItem -Directory | Get-ChildItem -Recurse -File | " +
		"Where-Object Name -CIn BUILD,BUILD.bazel | Remove-Item"
)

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
	switch tree.Rule.Patcher {
	case plan.BuiltinPatcher:
		c.words("patch_args", []string{"-p1"})
	case plan.SeveralPrograms:
		c.texts("patch_tools", tools)
	case plan.OneProgram:
		c.text("patch_tool", tree.Patches[0].Command[0])
		c.words("patch_args", tree.Patches[0].Command[1:])
		if tree.Rule.Stock {
			// From Bazel 8 a stock rule does not watch the files that it gives to a
			// patch_tool. This command does nothing, but changes when they do.
			return []string{fmt.Sprintf("# Refetch when the patches change: %.8x", sum.Sum(nil))}
		}
	}
	return nil
}

func (c call) overlay(tree *plan.Tree) {
	if tree.Overlay.Label != "" {
		c.attrs["build_file"] = label(tree.Overlay.Label)
	}
	if tree.Overlay.From == plan.FromUpstreamOrNothing {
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
