package emit

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/shell"
)

// afterDownload sets the attributes that change a fetched tree: the patches, the overlay and the commands after them.
func (c call) afterDownload(tree *plan.Tree) {
	commands := c.patches(tree)
	var windowsCommands []string
	c.overlay(tree)
	if tree.Rule.DeletesBuildFiles {
		commands = append(commands, deleteBuildFiles)
		windowsCommands = []string{deleteBuildFilesOnWindows}
	}
	if tree.Rule.MarksSystemHeaders {
		commands = append(commands, markSystemHeaders)
		windowsCommands = append(windowsCommands, markSystemHeadersOnWindows)
	}
	if tree.Archive != nil && tree.Archive.ResetsRunBits {
		commands = append(commands, resetRunBits(tree.Archive.Executables)...)
		if windowsCommands == nil && tree.Rule.Stock {
			windowsCommands = []string{"# Windows has no run bits."}
		}
	}
	c.texts("patch_cmds", commands)
	c.texts("patch_cmds_win", windowsCommands)
}

const (
	deleteBuildFiles          = "find . -mindepth 2 ! -type d '(' -name BUILD -o -name BUILD.bazel ')' -delete"
	deleteBuildFilesOnWindows = "Get-ChildItem -Directory | Get-ChildItem -Recurse -File | " +
		"Where-Object Name -CIn BUILD,BUILD.bazel | Remove-Item"
)

// From rules_cc 0.2.1, a library's headers are system headers only with this feature.
// A REPO.bazel of the tree's own stays as it is.
const (
	markSystemHeaders          = `test -s REPO.bazel || echo "repo(features = ['system_include_paths'])" >REPO.bazel`
	markSystemHeadersOnWindows = "if (-not (Get-Content REPO.bazel -ErrorAction Ignore)) " +
		"{ Set-Content REPO.bazel 'repo(features = [''system_include_paths''])' }"
)

// patches sets the attributes for the patches, and returns the commands to run after them.
func (c call) patches(tree *plan.Tree) []string {
	labels := formatEach(tree.Patches, patchLabel)
	c.list("patches", formatEach(labels, label))
	switch tree.Rule.Patcher {
	case plan.BuiltinPatcher:
		c.words("patch_args", "-p1")
	case plan.SeveralPrograms:
		c.texts("patch_tools", formatEach(tree.Patches, patchCommand))
	case plan.OneProgram:
		c.text("patch_tool", tree.Patches[0].Command[0])
		c.words("patch_args", tree.Patches[0].Command[1:]...)
		if tree.Rule.Stock {
			// From Bazel 8 a stock rule does not watch the files that it gives to a
			// patch_tool. This command does nothing, but changes when they do.
			digests := strings.Join(formatEach(tree.Patches, plan.Patch.Digest), "")
			return []string{fmt.Sprintf("# Refetch when the patches change: %.8x", sha256.Sum256([]byte(digests)))}
		}
	}
	return nil
}

func patchLabel(patch plan.Patch) string { return patch.Label }

func patchCommand(patch plan.Patch) string { return strings.Join(patch.Command, " ") }

// overlay sets the attributes that give the tree its BUILD file, and the files that go with that.
func (c call) overlay(tree *plan.Tree) {
	if tree.Overlay.Label != "" {
		c.attrs["build_file"] = label(tree.Overlay.Label)
	}
	if tree.Overlay.From == plan.FromUpstreamOrAllFiles {
		c.text("build_file_content", buildfile.AllFiles(tree.Package.Repo))
	}
	c.dict("files", tree.Overlay.Files, label)
}

// resetRunBits returns the commands that undo what Bazel does to the files of a zip that have no Unix mode.
func resetRunBits(executables []string) []string {
	commands := []string{"find . -type f -exec chmod a-x {} +"}
	for _, name := range executables {
		commands = append(commands, "chmod a+x "+shell.Quote("./"+name))
	}
	return commands
}
