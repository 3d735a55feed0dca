package wiring

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/emit"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// proxyName is the variable that lockstep gives its extension.
const proxyName = "lockstep_deps"

// A usage is the use_extension statement for lockstep's extension.
type usage struct {
	// file is nil if the project has no such statement.
	file *editor
	stmt build.Expr
	// proxy is the variable that the statement assigns.
	proxy string
	// imports are its use_repo calls.
	imports []*build.CallExpr
}

// updateModule makes MODULE.bazel, with the files that it includes, use the extension and pin the modules.
func (w *wirer) updateModule(files []*editor) {
	root := files[0]
	u := w.findUsage(files)
	for _, e := range files {
		w.checkModuleNames(e, u)
	}
	for _, module := range w.plan.BazelDeps {
		requireModule(files, module.Name, module.Version)
	}
	w.updatePins(files)

	if u.file != nil {
		w.updateImports(u)
	} else {
		proxy := freeName(root, proxyName)
		file := starlark.Quote(workspace.Label(w.plan.Out, emit.ExtensionsFile))
		block := fmt.Sprintf("%s = use_extension(%s, %q)", proxy, file, emit.Extension)
		if len(w.imported) > 0 {
			block += "\n" + formatImports(newImports(proxy), w.imported)
		}
		root.appendBlock(block)
	}
	for _, e := range files {
		w.result.Files = append(w.result.Files, e.result())
	}
}

// findUsage returns the first use of lockstep's extension, which it points at the output folder if that has moved.
func (w *wirer) findUsage(files []*editor) usage {
	for _, e := range files {
		for _, stmt := range e.Stmt {
			assignment, assigned := stmt.(*build.AssignExpr)
			call := callTo(stmt, "use_extension")
			if !assigned || call == nil {
				continue
			}
			u := usage{file: e, stmt: stmt, proxy: identName(assignment.LHS)}
			target := starlark.FirstArgument(call, "extension_bzl_file")
			if target == nil || !w.adoptLabel(e, stmt, target, emit.ExtensionsFile, u.proxy == proxyName) {
				continue
			}
			for _, rule := range e.Rules("use_repo") {
				if len(rule.Call.List) > 0 && identName(rule.Call.List[0]) == u.proxy {
					u.imports = append(u.imports, rule.Call)
				}
			}
			return u
		}
	}
	return usage{}
}

// checkModuleNames checks each repository name that a file brings into scope.
func (w *wirer) checkModuleNames(e *editor, u usage) {
	for _, rule := range e.Rules("") {
		switch kind := rule.Kind(); {
		case slices.Contains(u.imports, rule.Call) || strings.Contains(kind, "."):
			// The call is lockstep's own, or is a tag of an extension.
		case kind == "use_repo":
			for _, arg := range rule.Call.List {
				if local, repo := importOf(arg); !u.renames(local) && repo != "" {
					w.checkName(e, arg, local)
				}
			}
		default:
			name := rule.ExplicitName()
			if rule.Attr("repo_name") != nil {
				name = rule.AttrString("repo_name") // None gives no name at all.
			}
			pkg := w.repos[name]
			isPackagesModule := kind == "bazel_dep" && pkg != nil && pkg.Module != nil && rule.ExplicitName() == pkg.Module.Name
			if !isPackagesModule && !u.renames(name) && !isPin(rule.Call) {
				w.checkName(e, rule.Call, name)
			}
		}
	}
}

// renames reports whether the user imports a repository under another name.
func (u usage) renames(name string) bool {
	return slices.ContainsFunc(u.imports, func(call *build.CallExpr) bool {
		return slices.ContainsFunc(call.List, func(arg build.Expr) bool {
			local, repo := importOf(arg)
			return repo == name && local != name
		})
	})
}

// requireModule adds a bazel_dep unless there is one. It is never removed,
// since the user's own files may have come to rely on it.
func requireModule(files []*editor, name, version string) {
	providesModule := func(dep *build.Rule) bool {
		// With repo_name = None, a bazel_dep only sets a version.
		return dep.ExplicitName() == name && identName(dep.Attr("repo_name")) != "None"
	}
	for _, e := range files {
		if slices.ContainsFunc(e.Rules("bazel_dep"), providesModule) {
			return
		}
	}
	files[0].appendBlock(fmt.Sprintf("bazel_dep(name = %q, version = %q)", name, version))
}

// freeName returns a variable name that the file does not assign.
func freeName(e *editor, name string) string {
	assignsName := func(stmt build.Expr) bool {
		assignment, ok := stmt.(*build.AssignExpr)
		return ok && identName(assignment.LHS) == name
	}
	for slices.ContainsFunc(e.Stmt, assignsName) {
		name += "_"
	}
	return name
}
