// Package bazel prints a plan as Starlark. It uses Bazel's stock rules wherever
// they give the planned tree, and a rule from the rules folder elsewhere.
package bazel

import (
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/emit"
	"github.com/lockstep-build/lockstep/internal/output"
	"github.com/lockstep-build/lockstep/internal/plan"
	"github.com/lockstep-build/lockstep/internal/starlark"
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

// definitions gives the file that defines each rule, and the files to copy for it.
var definitions = map[kind]struct {
	label string
	files []string
}{
	stockArchive: {"@bazel_tools//tools/build_defs/repo:http.bzl", nil},
	stockGit:     {"@bazel_tools//tools/build_defs/repo:git.bzl", nil},
	ownArchive:   {":rules/archive.bzl", []string{"archive.bzl", "tree.bzl"}},
	ownGit:       {":rules/git.bzl", []string{"git.bzl", "tree.bzl"}},
	ownPrebuilt:  {":rules/prebuilt.bzl", []string{"prebuilt.bzl"}},
}

const extensions = output.Header + `
"""The module extension that MODULE.bazel uses."""

load(":deps.bzl", "lockstep_deps")

def _deps_impl(module_ctx):
    lockstep_deps()
    return module_ctx.extension_metadata(reproducible = True)

deps = module_extension(implementation = _deps_impl)
`

// BuildFile makes the output folder a package, and keeps other Gazelle languages out.
const BuildFile = output.Header + `
# gazelle:ignore
# gazelle:exclude patches
# gazelle:exclude rules

exports_files([
    "deps.bzl",
    "deps.cmake",
    "extensions.bzl",
])
`

// Files returns the .bzl files of the output folder.
func Files(p *plan.Plan) []output.File {
	var calls []call
	for _, pkg := range p.Packages {
		if pkg.IsPrebuilt() {
			calls = append(calls, prebuiltCall(pkg))
		}
		for _, tree := range pkg.Trees {
			calls = append(calls, treeCall(tree))
		}
	}

	loads, copies := map[string]kind{}, map[string]bool{}
	for _, c := range calls {
		loads[definitions[c.kind].label] = c.kind
		for _, file := range definitions[c.kind].files {
			copies[file] = true
		}
	}
	return append(emit.Rules(slices.Sorted(maps.Keys(copies))...),
		output.File{Path: DepsFile, Content: deps(loads, calls)},
		output.File{Path: ExtensionsFile, Content: []byte(extensions)},
	)
}

func deps(loads map[string]kind, calls []call) []byte {
	var w strings.Builder
	w.WriteString(output.Header + "\n\"\"\"The dependencies that the project's manifests pin.\"\"\"\n\n")
	// Buildifier puts other repositories' files first.
	for _, prefix := range []string{"@", ":"} {
		for _, label := range slices.Sorted(maps.Keys(loads)) {
			if strings.HasPrefix(label, prefix) {
				w.WriteString("load(" + starlark.Quote(label) + ", " + starlark.Quote(string(loads[label])) + ")\n")
			}
		}
	}
	if len(loads) > 0 {
		w.WriteString("\n")
	}
	w.WriteString("def " + DepsMacro + "():\n    \"\"\"Declares one repository for each package.\"\"\"\n")
	for i, c := range calls {
		if i > 0 {
			w.WriteString("\n")
		}
		c.print(&w)
	}
	return []byte(w.String())
}
