// Package wiring keeps lockstep's lines in MODULE.bazel and WORKSPACE current.
// It finds them in the syntax tree, and changes no other byte of those files.
package wiring

import (
	"cmp"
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

// A wirer is the state of one call of [Update].
type wirer struct {
	ws          *workspace.Workspace
	plan        *plan.Plan
	diagnostics *resolver.Diagnostics
	// repos maps the name of each repository that users refer to, to its package.
	repos map[string]*plan.Package
	// imported holds those of them that come from the extension, and not from a pinned module.
	imported map[string]bool
	result   Result
}

// Update returns MODULE.bazel and WORKSPACE as they must be for Bazel to use a plan.
// It writes nothing, and leaves out a file that the project does not have.
func Update(ws *workspace.Workspace, p *plan.Plan, diagnostics *resolver.Diagnostics) Result {
	w := &wirer{
		ws:          ws,
		plan:        p,
		diagnostics: diagnostics,
		repos:       map[string]*plan.Package{},
		imported:    map[string]bool{},
	}
	for _, pkg := range p.Packages {
		if pkg.IsPrebuilt() || len(pkg.Trees) > 0 {
			w.repos[pkg.Repo] = pkg
			if pkg.Module == nil {
				w.imported[pkg.Repo] = true
			}
		}
	}
	var moduleFiles []*editor
	for _, file := range ws.ModuleFiles(diagnostics) {
		moduleFiles = append(moduleFiles, w.edit(file))
	}
	if len(moduleFiles) > 0 {
		w.updateModule(moduleFiles)
	}
	if name := ws.WorkspaceFile(); name != "" {
		if file := starlark.Load(ws.FS, name, diagnostics); file != nil {
			w.updateWorkspace(w.edit(file))
		}
	}
	return w.result
}

// edit starts an edit of one of the root files.
func (w *wirer) edit(file *starlark.File) *editor {
	file.WarnOfEncoding(w.diagnostics)
	return &editor{File: file}
}

// adoptLabel reports whether a label names the given file of an output folder. If that is an earlier
// output folder, it points the label at the current one. hasOurName says that the statement uses
// lockstep's own name, which is enough to go by if the file that it names is gone.
func (w *wirer) adoptLabel(e *editor, stmt build.Expr, target *build.StringExpr, file string, hasOurName bool) bool {
	l, err := label.Parse(target.Value)
	inOtherRepo := l.Repo != "" && l.Repo != "@"
	if err != nil || l.Name != file || inOtherRepo {
		return false
	}
	dir := cmp.Or(l.Pkg, ".")
	if dir == w.plan.Out {
		return true
	}
	inUse := output.OpenFolder(w.ws.FS, dir).InUse()
	wasDeleted := hasOurName && w.ws.First(dir, file) == ""
	if !inUse && !wasDeleted {
		return false
	}
	if starlark.IsKept(stmt) {
		w.diagnostics.Warnf(e.Pos(stmt), "",
			"this line is kept, but Bazel will not see the files in %s through it; remove its \"# keep\"", w.plan.Out)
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
		w.diagnostics.Errorf(e.Pos(expr), pkg.Name,
			"this declares the repository %q, and so does the entry at %s; remove one, or %s",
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

// identName returns "" for an expression that is not an identifier.
func identName(expr build.Expr) string {
	if ident, ok := expr.(*build.Ident); ok {
		return ident.Name
	}
	return ""
}
