// Package wiring keeps lockstep's lines in MODULE.bazel and WORKSPACE current.
// It finds them in the syntax tree, and changes no other byte of those files.
package wiring

import (
	"cmp"
	"maps"
	"slices"

	"github.com/bazelbuild/bazel-gazelle/label"
	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Result is the wanted state of the root files that the project has.
type Result struct {
	Files []output.File
	// OldFolders are the other output folders that those files pointed to.
	OldFolders []string
}

type wirer struct {
	ws          *workspace.Workspace
	plan        *plan.Plan
	diagnostics *resolver.Diagnostics
	// repos maps the name of each repository that users refer to, to its package.
	repos map[string]*plan.Package
	// imported holds those of them that come from the extension, and not from a pinned module.
	imported map[string]*plan.Package
	result   Result
}

// Update wires a plan into MODULE.bazel and WORKSPACE. It creates neither.
func Update(ws *workspace.Workspace, p *plan.Plan, diagnostics *resolver.Diagnostics) Result {
	w := &wirer{ws: ws, plan: p, diagnostics: diagnostics, repos: map[string]*plan.Package{}}
	for _, pkg := range p.Packages {
		if pkg.IsPrebuilt() || len(pkg.Trees) > 0 {
			w.repos[pkg.Repo] = pkg
		}
	}
	w.imported = maps.Clone(w.repos)
	maps.DeleteFunc(w.imported, func(_ string, pkg *plan.Package) bool { return pkg.Module != nil })
	if module := w.open("MODULE.bazel"); module != nil {
		w.updateModule(module)
	}
	if file := w.open("WORKSPACE.bazel", "WORKSPACE"); file != nil {
		w.updateWorkspace(file)
	}
	return w.result
}

// open starts an edit of the first of the named files that exists.
func (w *wirer) open(names ...string) *editor {
	if name := w.ws.First(".", names...); name != "" {
		if file := starlark.Load(w.ws.FS, name, w.diagnostics); file != nil {
			file.WarnOfEncoding(w.diagnostics)
			return &editor{File: file}
		}
	}
	return nil
}

// claim reports whether a label names the given file of an output folder, and
// if that is an earlier folder, points it at today's. byName says that the
// statement carries lockstep's own name.
func (w *wirer) claim(e *editor, stmt build.Expr, target *build.StringExpr, file string, byName bool) bool {
	l, err := label.Parse(target.Value)
	if err != nil || l.Name != file || l.Repo != "" && l.Repo != "@" {
		return false
	}
	dir := cmp.Or(l.Pkg, ".")
	if dir == w.plan.Out {
		return true
	}
	inUse := output.OpenFolder(w.ws.FS, dir).InUse()
	if !inUse && (!byName || w.ws.First(dir, file) != "") {
		return false
	}
	if starlark.IsKept(stmt) {
		w.diagnostics.Warnf(e.Pos(stmt), "", "this line is kept, but Bazel will not see the files in %s through it; remove its \"# keep\"", w.plan.Out)
		return true
	}
	e.replace(target, starlark.Quote(workspace.Label(w.plan.Out, file)))
	if inUse && !slices.Contains(w.result.OldFolders, dir) {
		w.result.OldFolders = append(w.result.OldFolders, dir)
	}
	return true
}

// checkName refuses a repository that the user declares under a package's name.
func (w *wirer) checkName(e *editor, expr build.Expr, name string) {
	if pkg := w.repos[name]; pkg != nil {
		w.diagnostics.Errorf(e.Pos(expr), pkg.Name, "this declares the repository %q, and so does the entry at %s; remove one, or %s",
			name, pkg.Pos, plan.RenameRemedy(pkg.Name))
	}
}

// callTo returns the call that a statement makes or assigns, if it is to the named function.
func callTo(stmt build.Expr, function string) *build.CallExpr {
	if assignment, ok := stmt.(*build.AssignExpr); ok {
		stmt = assignment.RHS
	}
	if call, ok := stmt.(*build.CallExpr); ok && identName(call.X) == function {
		return call
	}
	return nil
}

func identName(expr build.Expr) string {
	if ident, ok := expr.(*build.Ident); ok {
		return ident.Name
	}
	return ""
}

// argument returns a string that is passed by position or by keyword, or nil.
func argument(call *build.CallExpr, index int, keyword string) *build.StringExpr {
	expr := build.NewRule(call).Attr(keyword)
	if expr == nil && index < len(call.List) {
		expr = call.List[index]
	}
	text, _ := expr.(*build.StringExpr)
	return text
}
