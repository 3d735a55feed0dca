package wiring

import (
	"maps"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// sortImports notes how the use_repo calls must change to name each package's repository once, in the right usage.
func (w *wirer) sortImports(us usages) {
	inExtension := map[string]bool{}
	for _, tree := range w.plan.Trees() {
		inExtension[tree.Repo] = tree.Package.Module == nil
	}
	missing := maps.Clone(w.imported)
	for _, u := range []*usage{us.plain, us.dev} {
		for _, call := range u.imports {
			isCallKept := starlark.IsKept(call)
			for _, arg := range call.List[1:] {
				_, repo := importOf(arg)
				delete(missing, repo)
				isKept := isCallKept || starlark.IsKept(arg)
				if w.imported[repo] {
					w.moveImport(arg, isKept, u, us.usageFor(w.repos[repo]))
				} else if repo != "" && !inExtension[repo] && !isKept {
					u.removed[arg] = true
				}
			}
		}
	}
	for _, repo := range slices.Sorted(maps.Keys(missing)) {
		if u := us.usageFor(w.repos[repo]); !u.isKept {
			u.added = append(u.added, &build.StringExpr{Value: repo})
		}
	}
}

// usageFor returns the usage that is to import a package's repository.
func (us usages) usageFor(pkg *plan.Package) *usage {
	isDevByHand := us.allAreDev() && !pkg.Settings.DevGiven
	if pkg.Settings.Dev || isDevByHand {
		return us.dev
	}
	return us.plain
}

// moveImport moves an argument of use_repo, with its comments and any other name that it gives the repository.
func (w *wirer) moveImport(arg build.Expr, isKept bool, from, to *usage) {
	_, repo := importOf(arg)
	switch pkg := w.repos[repo]; {
	case from == to:
	case !isKept && !to.isKept:
		from.removed[arg] = true
		to.added = append(to.added, arg)
	case pkg.Settings.Dev:
		w.diagnostics.Errorf(from.file.Pos(arg), pkg.Name, "the package has dev=true, but \"# keep\" holds this import "+
			"where the project's users would fail on it; remove the \"# keep\", or move the import yourself")
	}
}

// writeImports edits the usage's use_repo calls. The first gets all that is added.
func (u *usage) writeImports() {
	added := u.added
	for _, call := range u.imports {
		edited := &build.CallExpr{X: call.X, End: call.End, ForceMultiLine: call.ForceMultiLine}
		edited.List = slices.DeleteFunc(slices.Clone(call.List), func(arg build.Expr) bool { return u.removed[arg] })
		if len(edited.List) != len(call.List) || len(added) > 0 {
			u.file.replace(call, formatImports(edited, added))
			added = nil
		}
	}
	if len(added) > 0 {
		u.file.insertAfter(u.stmt, formatImports(newImports(u.proxy), added))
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

// formatImports adds arguments to a call, and prints it as buildifier does.
func formatImports(call *build.CallExpr, added []build.Expr) string {
	call.List = slices.Insert(call.List, 1, added...)
	// With one name a line, two branches that each add a package merge well.
	call.ForceMultiLine = call.ForceMultiLine || len(call.List) > 2
	call.ForceCompact = !call.ForceMultiLine
	text := build.Format(&build.File{Type: build.TypeModule, Stmt: []build.Expr{call}})
	return strings.TrimSuffix(string(text), "\n")
}
