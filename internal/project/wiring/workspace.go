package wiring

import (
	"fmt"
	"slices"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/emit"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// updateWorkspace makes sure that WORKSPACE loads the macro and calls it.
func (w *wirer) updateWorkspace(e *editor) {
	for _, rule := range e.Rules("") {
		if rule.Kind() != "workspace" {
			w.checkName(e, rule.Call, rule.ExplicitName())
		}
	}

	load, macro := w.findLoad(e)
	call := firstCall(e, macro)
	statement := fmt.Sprintf("load(%s, %q)", starlark.Quote(workspace.Label(w.plan.Out, emit.DepsFile)), emit.DepsMacro)
	switch {
	case load != nil:
		if call == nil && !starlark.IsKept(load) {
			e.insertAfter(load, "\n"+macro+"()")
		}
	case call != nil && !loads(e, macro):
		e.replace(call.X, statement+"\n\n"+macro)
	default:
		// A macro of that name from another repository is loaded over, as WORKSPACE allows.
		e.appendBlock(statement + "\n\n" + macro + "()")
	}
	w.result.Files = append(w.result.Files, e.result())
}

// findLoad returns the statement that loads the macro, and the name that it gives it.
func (w *wirer) findLoad(e *editor) (*build.LoadStmt, string) {
	for _, stmt := range e.Stmt {
		load, ok := stmt.(*build.LoadStmt)
		if !ok {
			continue
		}
		index := slices.IndexFunc(load.From, func(symbol *build.Ident) bool { return symbol.Name == emit.DepsMacro })
		if index >= 0 && w.adoptLabel(e, load, load.Module, emit.DepsFile, true) {
			return load, load.To[index].Name
		}
	}
	return nil, emit.DepsMacro
}

// loads reports whether any load statement gives a symbol the name.
func loads(e *editor, name string) bool {
	return slices.ContainsFunc(e.Stmt, func(stmt build.Expr) bool {
		load, ok := stmt.(*build.LoadStmt)
		return ok && slices.ContainsFunc(load.To, func(symbol *build.Ident) bool { return symbol.Name == name })
	})
}

// firstCall returns the first top-level call of a macro, or nil.
func firstCall(e *editor, macro string) *build.CallExpr {
	for _, stmt := range e.Stmt {
		if call := callTo(stmt, macro); call != nil {
			return call
		}
	}
	return nil
}
