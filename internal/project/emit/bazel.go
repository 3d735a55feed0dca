package emit

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// Names in the output folder that other files refer to.
const (
	DepsFile       = "deps.bzl"
	DepsMacro      = "lockstep_deps"
	ExtensionsFile = "extensions.bzl"
	Extension      = "deps"
	CMakeFile      = "deps.cmake"
)

// A repoRule is a repository rule, with the name of the file that defines it.
type repoRule struct{ name, file string }

var (
	// The stock rule is Bazel's own.
	stockArchive = repoRule{"http_archive", "http.bzl"}
	// The files of lockstep's own rules are copied from the rules folder.
	ownArchive  = repoRule{"lockstep_http_archive", "archive.bzl"}
	ownGit      = repoRule{"lockstep_git_repository", "git.bzl"}
	ownPrebuilt = repoRule{"lockstep_prebuilt", "prebuilt.bzl"}
)

// extensionsTemplate is the text of [ExtensionsFile], less the macro's argument.
const extensionsTemplate = output.Header + `
"""The module extension that MODULE.bazel uses."""

load(":deps.bzl", "lockstep_deps")

def _deps_impl(module_ctx):
    lockstep_deps(%s)
    return module_ctx.extension_metadata(reproducible = True)

deps = module_extension(implementation = _deps_impl)
`

// outBuildTemplate is the text of [OutBuildFile], less the line for deps.cmake.
const outBuildTemplate = output.Header + `
# gazelle:ignore
# gazelle:exclude patches
# gazelle:exclude rules
# gazelle:exclude targets

exports_files([
    "deps.bzl",%s
    "extensions.bzl",
])
`

// OutBuildFile returns the file that makes the output folder a package, and keeps other Gazelle languages out.
func OutBuildFile(p *plan.Plan) output.File {
	cmakeLine := "\n    \"deps.cmake\","
	if p.BazelOnly {
		cmakeLine = ""
	}
	return output.File{Path: "BUILD.bazel", Content: fmt.Appendf(nil, outBuildTemplate, cmakeLine)}
}

// depsTemplate is the start of [DepsFile], less its loads and the macro's signature.
const depsTemplate = output.Header + `
"""The dependencies that the project's manifests pin."""

%sdef lockstep_deps%s`

// packageTemplate is the text of a package's own macro, less its name, that of the repository and the call.
const packageTemplate = `
def %s():
    """Declares @%s, unless a repository has that name already."""
    if not native.existing_rule(%[2]q):
%[3]s
`

// PackageMacro returns the name of the macro that declares just one repository, for a package with macro=true.
func PackageMacro(repo string) string {
	return "lockstep_declare_" + strings.NewReplacer("-", "_", ".", "_").Replace(repo)
}

// A parameter is one of the macro's. The macro has it only if some call depends on it.
type parameter struct {
	name, standard, doc string
	// argument is what the module extension passes.
	argument string
	// condition guards each call for which appliesTo is true.
	condition string
	appliesTo func(call) bool
}

var parameters = []parameter{
	{
		name:      "bzlmod",
		standard:  "False",
		doc:       "leaves out the packages that MODULE.bazel pins as modules.",
		argument:  "True",
		condition: "not bzlmod",
		appliesTo: func(c call) bool { return c.workspaceOnly },
	},
	{
		name:     "dev",
		standard: "True",
		doc:      "includes the packages that only work on this project needs.",
		// Only the root module's repository has no name. module_ctx cannot tell, since another root may use the extension.
		argument:  `Label(":deps.bzl").repo_name == ""`,
		condition: "dev",
		appliesTo: func(c call) bool { return c.dev },
	},
}

// BazelFiles returns the .bzl files of the output folder, and the BUILD files that are generated for trees.
func BazelFiles(p *plan.Plan) []output.File {
	calls := make([]call, 0, len(p.Packages))
	var files []output.File
	var overlayRules []string
	for _, pkg := range p.Packages {
		if pkg.IsPrebuilt() {
			calls = append(calls, prebuiltCall(pkg))
		}
		for _, tree := range pkg.Trees {
			calls = append(calls, treeCall(tree))
			overlayRules = append(overlayRules, tree.Overlay.Rules...)
			if tree.Overlay.Path != "" {
				files = append(files, overlayFile(tree))
			}
		}
	}
	for _, c := range calls {
		if c.rule != stockArchive {
			c.dict("repo_names", p.RepoNames, starlark.Quote)
		}
	}
	slices.Sort(overlayRules)
	return slices.Concat(files, Rules(slices.Compact(overlayRules)...), macroFiles(calls))
}

// macroFiles returns the macro that makes the calls, the module extension that runs it, and the rules that it needs.
func macroFiles(calls []call) []output.File {
	used := map[repoRule]bool{}
	for _, c := range calls {
		used[c.rule] = true
	}
	signature, argument := macroSignature(calls)
	loads, ownFiles := loadRules(used)
	var deps bytes.Buffer
	deps.Grow(640 * len(calls))
	fmt.Fprintf(&deps, depsTemplate, loads, signature)
	for i, c := range calls {
		if i > 0 {
			deps.WriteByte('\n')
		}
		writeGuarded(&deps, c)
	}
	for _, c := range calls {
		if c.hasMacro {
			fmt.Fprintf(&deps, packageTemplate, PackageMacro(c.name), c.name, indent(indent(c.format("name"))))
		}
	}
	files := []output.File{
		{Path: DepsFile, Content: deps.Bytes()},
		{Path: ExtensionsFile, Content: fmt.Appendf(nil, extensionsTemplate, argument)},
	}
	if len(ownFiles) > 0 {
		files = append(files, starlarkRuntime(ownFiles))
	}
	return files
}

// writeGuarded adds a call to the macro's body, below an "if" if it depends on the macro's parameters.
func writeGuarded(out *bytes.Buffer, c call) {
	var conditions []string
	for _, p := range parameters {
		if p.appliesTo(c) {
			conditions = append(conditions, p.condition)
		}
	}
	margin := step
	if len(conditions) > 0 {
		out.WriteString(step + "if " + strings.Join(conditions, " and ") + ":\n")
		margin += step
	}
	if c.hasMacro {
		out.WriteString(margin + PackageMacro(c.name) + "()")
	} else {
		c.write(out, "name", margin)
	}
	out.WriteByte('\n')
}

// macroSignature returns the macro's parameter list with its docstring, and the arguments that the extension passes.
func macroSignature(calls []call) (signature, arguments string) {
	var declared, passed []string
	docs := ""
	for _, p := range parameters {
		if slices.ContainsFunc(calls, p.appliesTo) {
			declared = append(declared, p.name+" = "+p.standard)
			passed = append(passed, p.name+" = "+p.argument)
			docs += "      " + p.name + ": " + p.doc + "\n"
		}
	}
	if docs != "" {
		docs = "\n\n    Args:\n" + docs + "    "
	}
	docstring := `"""Declares one repository for each package.` + docs + `"""`
	return "(" + strings.Join(declared, ", ") + "):\n    " + docstring + "\n", strings.Join(passed, ", ")
}

// loadRules returns the paragraph that loads the used rules, and the files that it needs from the rules folder.
// The order is Buildifier's: other repositories' files come first, and the names in a load are sorted.
func loadRules(used map[repoRule]bool) (loads string, ownFiles []string) {
	if used[stockArchive] {
		loads = fmt.Sprintf("load(\"@bazel_tools//tools/build_defs/repo:%s\", %q)\n", stockArchive.file, stockArchive.name)
	}
	var names string
	for _, rule := range []repoRule{ownGit, ownArchive, ownPrebuilt} {
		if used[rule] {
			names += fmt.Sprintf(", %q", rule.name)
			ownFiles = append(ownFiles, rule.file)
		}
	}
	if names != "" {
		loads += fmt.Sprintf("load(\":rules/%s\"%s)\n", repositoriesFile, names)
	}
	if loads != "" {
		loads += "\n"
	}
	return loads, ownFiles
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
	return generatedFile(tree.Overlay.Path, text)
}
