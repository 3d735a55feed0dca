package emit

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// Names in the output folder that other files refer to.
const (
	DepsFile       = "deps.bzl"
	DepsMacro      = "lockstep_deps"
	ExtensionsFile = "extensions.bzl"
	Extension      = "deps"
)

// A kind is a repository rule.
type kind string

const (
	stockArchive kind = "http_archive"
	stockGit     kind = "git_repository"
	ownArchive   kind = "lockstep_http_archive"
	ownGit       kind = "lockstep_git_repository"
	ownPrebuilt  kind = "lockstep_prebuilt"
)

// ruleFiles gives the file that defines each rule: in Bazel's own package for a
// stock rule, and in the rules folder for ours.
var ruleFiles = map[kind]string{
	stockArchive: "http.bzl",
	stockGit:     "git.bzl",
	ownArchive:   "archive.bzl",
	ownGit:       "git.bzl",
	ownPrebuilt:  "prebuilt.bzl",
}

func (k kind) isStock() bool { return k == stockArchive || k == stockGit }

const extensions = output.Header + `
"""The module extension that MODULE.bazel uses."""

load(":deps.bzl", "lockstep_deps")

def _deps_impl(module_ctx):
    lockstep_deps(%s)
    return module_ctx.extension_metadata(reproducible = True)

deps = module_extension(implementation = _deps_impl)
`

// OutBuildFile makes the output folder a package, and keeps other Gazelle languages out.
const OutBuildFile = output.Header + `
# gazelle:ignore
# gazelle:exclude patches
# gazelle:exclude rules
# gazelle:exclude targets

exports_files([
    "deps.bzl",
    "deps.cmake",
    "extensions.bzl",
])
`

// BazelFiles returns the .bzl files of the output folder.
func BazelFiles(p *plan.Plan) []output.File {
	var calls []call
	var generated []output.File
	for _, pkg := range p.Packages {
		if pkg.IsPrebuilt() {
			calls = append(calls, prebuiltCall(pkg))
		}
		for _, tree := range pkg.Trees {
			calls = append(calls, treeCall(tree))
			if tree.Overlay.Path != "" {
				generated = append(generated, overlayFile(tree))
			}
		}
	}

	loads, copies := map[string]kind{}, map[string]bool{}
	for _, c := range calls {
		if c.kind.isStock() {
			loads["@bazel_tools//tools/build_defs/repo:"+ruleFiles[c.kind]] = c.kind
		} else {
			loads[workspace.Label(p.Out+"/rules", ruleFiles[c.kind])] = c.kind
			copies[ruleFiles[c.kind]] = true
		}
	}
	argument := ""
	if slices.ContainsFunc(calls, func(c call) bool { return c.workspaceOnly }) {
		argument = "bzlmod = True"
	}
	generated = append(generated,
		output.File{Path: DepsFile, Content: deps(loads, calls)},
		output.File{Path: ExtensionsFile, Content: fmt.Appendf(nil, extensions, argument)},
	)
	if len(copies) > 0 {
		generated = append(generated, Rules(append(slices.Sorted(maps.Keys(copies)), "tree.bzl")...)...)
		generated = append(generated, output.File{Path: "rules/BUILD.bazel", Content: []byte(output.Header + "\n# gazelle:ignore\n")})
	}
	return generated
}

// overlayFile returns the BUILD file that is generated for a tree.
func overlayFile(tree *plan.Tree) output.File {
	text := buildfile.AllFiles(tree.Package.Repo)
	if tree.Overlay.From == plan.FromLayout {
		system := ""
		if tree.Platform != nil {
			system = tree.Platform.OS
		}
		text = buildfile.FromLayout(tree.Package.Repo, system, tree.Locked.Layout)
	}
	return output.File{Path: tree.Overlay.Path, Content: []byte(output.Header + "\n" + text)}
}

func deps(loads map[string]kind, calls []call) []byte {
	var w bytes.Buffer
	w.Grow(512 * len(calls))
	w.WriteString(output.Header + "\n\"\"\"The dependencies that the project's manifests pin.\"\"\"\n\n")
	// Buildifier puts other repositories' files first.
	for _, prefix := range []string{"@", "//"} {
		for _, label := range slices.Sorted(maps.Keys(loads)) {
			if strings.HasPrefix(label, prefix) {
				w.WriteString("load(" + starlark.Quote(label) + ", " + starlark.Quote(string(loads[label])) + ")\n")
			}
		}
	}
	if len(loads) > 0 {
		w.WriteString("\n")
	}
	if slices.ContainsFunc(calls, func(c call) bool { return c.workspaceOnly }) {
		w.WriteString("def " + DepsMacro + "(bzlmod = False):\n" + docWithModules)
	} else {
		w.WriteString("def " + DepsMacro + "():\n    \"\"\"Declares one repository for each package.\"\"\"\n")
	}
	for i, c := range calls {
		if i > 0 {
			w.WriteString("\n")
		}
		if !c.workspaceOnly {
			c.print(&w)
			continue
		}
		var inner bytes.Buffer
		c.print(&inner)
		w.WriteString("    if not bzlmod:\n")
		for line := range strings.Lines(inner.String()) {
			w.WriteString("    " + line)
		}
	}
	return w.Bytes()
}

const docWithModules = `    """Declares one repository for each package.

    Args:
      bzlmod: leaves out the packages that MODULE.bazel pins as modules.
    """
`
