package workspace

import (
	"bytes"
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/label"
	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// stubBanner is in the comment with which Bazel creates a MODULE.bazel that is missing.
const stubBanner = "# Bazel now uses Bzlmod by default"

// WorkspaceFile returns the name of the root's WORKSPACE file, or "".
func (w *Workspace) WorkspaceFile() string { return w.First(".", "WORKSPACE.bazel", "WORKSPACE") }

// HasModule reports whether the project has a MODULE.bazel. The stub that Bazel leaves beside a WORKSPACE,
// with its banner and no statement, does not count: running Bazel must not change what lockstep generates.
func (w *Workspace) HasModule() bool {
	if w.First(".", "MODULE.bazel") == "" {
		return false
	}
	if w.WorkspaceFile() == "" || !bytes.Contains(input.Optional(w.FS, "MODULE.bazel"), []byte(stubBanner)) {
		return true
	}
	file := starlark.Load(w.FS, "MODULE.bazel", new(resolver.Diagnostics))
	return file == nil || slices.ContainsFunc(file.Stmt, func(stmt build.Expr) bool {
		_, isComment := stmt.(*build.CommentBlock)
		return !isComment
	})
}

// ModuleFiles returns MODULE.bazel and then the files that it includes, less any that cannot be parsed.
// There are none unless [Workspace.HasModule].
func (w *Workspace) ModuleFiles(diagnostics *resolver.Diagnostics) []*starlark.File {
	if !w.HasModule() {
		return nil
	}
	var files []*starlark.File
	names := []string{"MODULE.bazel"}
	seen := map[string]bool{names[0]: true}
	for i := 0; i < len(names); i++ {
		if w.First(".", names[i]) == "" {
			continue
		}
		file := starlark.Load(w.FS, names[i], diagnostics)
		if file == nil {
			continue
		}
		files = append(files, file)
		for _, include := range file.Rules("include") {
			if target := starlark.FirstArgument(include.Call, "label"); target != nil {
				parsed, err := label.Parse(target.Value)
				if name := path.Join(parsed.Pkg, parsed.Name); err == nil && !seen[name] {
					seen[name] = true
					names = append(names, name)
				}
			}
		}
	}
	return files
}

// RepoNames returns the repo_name of each of some modules that the project knows by another name than its own.
func (w *Workspace) RepoNames(modules ...string) map[string]string {
	names := map[string]string{}
	// Parsing is worth avoiding, since the file names every package. Wiring reports a broken one.
	text := input.Optional(w.FS, "MODULE.bazel")
	if !bytes.Contains(text, []byte("repo_name")) && !bytes.Contains(text, []byte("include")) {
		return names
	}
	for module, name := range w.BazelDeps() {
		if slices.Contains(modules, module) && name != "" && name != module {
			names[module] = name
		}
	}
	return names
}

// ModuleLines returns the places of the bazel_dep and the overrides of a module. There are none for "".
func (w *Workspace) ModuleLines(module string) []ModuleLine {
	if module == "" {
		return nil
	}
	var lines []ModuleLine
	for _, file := range w.ModuleFiles(new(resolver.Diagnostics)) {
		for _, rule := range file.Rules("") {
			isDep := rule.Kind() == "bazel_dep" && rule.ExplicitName() == module
			isOverride := strings.HasSuffix(rule.Kind(), "_override") && rule.AttrString("module_name") == module
			if isDep || isOverride {
				lines = append(lines, ModuleLine{Pos: file.Pos(rule.Call), Function: rule.Kind()})
			}
		}
	}
	return lines
}

// A ModuleLine is a statement about a module.
type ModuleLine struct {
	Pos      resolver.Position
	Function string
}

// BazelDeps returns the name by which the project knows the module of each bazel_dep. It is "" for repo_name = None.
func (w *Workspace) BazelDeps() map[string]string {
	names := map[string]string{}
	for _, file := range w.ModuleFiles(new(resolver.Diagnostics)) {
		for _, dep := range file.Rules("bazel_dep") {
			module := dep.ExplicitName()
			name := cmp.Or(dep.AttrString("repo_name"), module)
			if dep.AttrLiteral("repo_name") == "None" {
				name = names[module] // Another bazel_dep may give it a name.
			}
			names[module] = name
		}
	}
	return names
}
