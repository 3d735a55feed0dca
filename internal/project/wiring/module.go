package wiring

import (
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"
)

// updateModule makes MODULE.bazel, with the files that it includes, use the extension and pin the modules.
func (w *wirer) updateModule(files []*editor) {
	us := w.findUsages(files)
	ours := setOf(us.imports())
	renamed := us.renamed()
	for _, e := range files {
		w.checkModuleNames(e, ours, renamed)
	}
	w.sortImports(us)
	usersGetNothing := us.allAreDev() && len(us.plain.added) == 0
	for _, needed := range w.plan.BazelDeps {
		needed.Dev = needed.Dev || usersGetNothing
		requireModule(files, needed)
	}
	w.updatePins(files)
	w.updateUsages(files[0], us)
	for _, e := range files {
		w.result.Files = append(w.result.Files, e.result())
	}
}

// checkModuleNames checks each repository name that a file brings into scope.
// It passes over our own use_repo calls, and the repositories that those rename.
func (w *wirer) checkModuleNames(e *editor, ours map[*build.CallExpr]bool, renamed map[string]bool) {
	for _, rule := range e.Rules("") {
		switch kind := rule.Kind(); {
		case ours[rule.Call] || strings.Contains(kind, "."):
			// The call is lockstep's own, or is a tag of an extension.
		case kind == "use_repo":
			for _, arg := range rule.Call.List {
				if local, repo := importOf(arg); !renamed[local] && repo != "" {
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
			if !isPackagesModule && !renamed[name] && !isPin(rule.Call) {
				w.checkName(e, rule.Call, name)
			}
		}
	}
}

// renamed returns the repositories that the user imports under another name.
func (us usages) renamed() map[string]bool {
	repos := map[string]bool{}
	for _, call := range us.imports() {
		for _, arg := range call.List {
			if local, repo := importOf(arg); local != repo {
				repos[repo] = true
			}
		}
	}
	return repos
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
