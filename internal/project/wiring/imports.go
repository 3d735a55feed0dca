package wiring

import (
	"maps"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// updateImports makes the use_repo calls name each package's repository once.
// An argument stays if it has "# keep", and so does a whole call.
func (w *wirer) updateImports(u usage) {
	inExtension := map[string]bool{}
	for _, tree := range w.plan.Trees() {
		inExtension[tree.Repo] = tree.Package.Module == nil
	}
	missing := maps.Clone(w.imported)
	for _, call := range u.imports {
		for _, arg := range call.List {
			_, repo := importOf(arg)
			delete(missing, repo)
		}
		if starlark.IsKept(call) {
			clear(missing) // The user chooses what is imported.
		}
	}

	// The first call that may be edited gets all that is missing.
	for _, call := range u.imports {
		if starlark.IsKept(call) {
			continue
		}
		edited := &build.CallExpr{X: call.X, End: call.End, ForceMultiLine: call.ForceMultiLine}
		edited.List = slices.DeleteFunc(slices.Clone(call.List), func(arg build.Expr) bool {
			_, repo := importOf(arg)
			return repo != "" && !w.imported[repo] && !inExtension[repo] && !starlark.IsKept(arg)
		})
		if len(edited.List) != len(call.List) || len(missing) > 0 {
			u.file.replace(call, formatImports(edited, missing))
			clear(missing)
		}
	}
	if len(missing) > 0 {
		u.file.insertAfter(u.stmt, formatImports(newImports(u.proxy), missing))
	}
}

// importOf returns the local name and the repository of a use_repo argument.
// Both are empty for the extension itself.
func importOf(arg build.Expr) (local, repo string) {
	switch arg := arg.(type) {
	case *build.StringExpr:
		return arg.Value, arg.Value
	case *build.AssignExpr:
		if value, ok := arg.RHS.(*build.StringExpr); ok {
			return identName(arg.LHS), value.Value
		}
	}
	return "", ""
}

// newImports returns a use_repo call that names no repository yet.
func newImports(proxy string) *build.CallExpr {
	return &build.CallExpr{X: &build.Ident{Name: "use_repo"}, List: []build.Expr{&build.Ident{Name: proxy}}}
}

// formatImports adds repositories to a call, and prints it as buildifier does.
func formatImports(call *build.CallExpr, repos map[string]bool) string {
	var added []build.Expr
	for _, repo := range slices.Sorted(maps.Keys(repos)) {
		added = append(added, &build.StringExpr{Value: repo})
	}
	call.List = slices.Insert(call.List, 1, added...)
	// With one name a line, two branches that each add a package merge well.
	call.ForceMultiLine = call.ForceMultiLine || len(call.List) > 2
	call.ForceCompact = !call.ForceMultiLine
	text := build.Format(&build.File{Type: build.TypeModule, Stmt: []build.Expr{call}})
	return strings.TrimSuffix(string(text), "\n")
}
