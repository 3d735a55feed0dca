package wiring

import (
	"fmt"
	"slices"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/emit"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// The variables that lockstep gives its extension.
const (
	proxyName    = "lockstep_deps"
	devProxyName = "lockstep_dev_deps"
)

// A usage is a use_extension statement for lockstep's extension.
type usage struct {
	// file is nil if the project has no such statement.
	file *editor
	stmt build.Expr
	// proxy is the variable that the statement assigns.
	proxy string
	// imports are its use_repo calls.
	imports []*build.CallExpr
	// isKept reports whether the user chooses what those calls import.
	isKept bool
	// added are the arguments that those calls lack.
	added []build.Expr
	// removed are the arguments that those calls must lose.
	removed map[build.Expr]bool
}

// usages are the two statements that a project may need.
type usages struct {
	// plain is for the packages that the project's users get too, and dev for the rest.
	plain, dev *usage
}

// findUsages returns the first use of lockstep's extension of each kind.
// It points them at the output folder if that has moved.
func (w *wirer) findUsages(files []*editor) usages {
	found := usages{plain: &usage{}, dev: &usage{}}
	for _, e := range files {
		for _, stmt := range e.Stmt {
			assignment, assigned := stmt.(*build.AssignExpr)
			call := callTo(stmt, "use_extension")
			if !assigned || call == nil {
				continue
			}
			u := found.plain
			if isDev(build.NewRule(call)) {
				u = found.dev
			}
			proxy := identName(assignment.LHS)
			hasOurName := proxy == proxyName || proxy == devProxyName
			target := starlark.FirstArgument(call, "extension_bzl_file")
			if u.file == nil && target != nil && w.adoptLabel(e, stmt, target, emit.ExtensionsFile, hasOurName) {
				*u = usage{file: e, stmt: stmt, proxy: proxy, imports: importsOf(e, proxy), removed: map[build.Expr]bool{}}
				u.isKept = slices.ContainsFunc(u.imports, func(call *build.CallExpr) bool { return starlark.IsKept(call) })
			}
		}
	}
	return found
}

// importsOf returns a file's use_repo calls for an extension.
func importsOf(e *editor, proxy string) []*build.CallExpr {
	var calls []*build.CallExpr
	for _, rule := range e.Rules("use_repo") {
		if len(rule.Call.List) > 0 && identName(rule.Call.List[0]) == proxy {
			calls = append(calls, rule.Call)
		}
	}
	return calls
}

// imports returns the use_repo calls of both usages.
func (us usages) imports() []*build.CallExpr { return slices.Concat(us.plain.imports, us.dev.imports) }

func setOf(calls []*build.CallExpr) map[*build.CallExpr]bool {
	set := map[*build.CallExpr]bool{}
	for _, call := range calls {
		set[call] = true
	}
	return set
}

// allAreDev reports whether the user has made the project's one use of the extension a dev dependency.
func (us usages) allAreDev() bool {
	return us.plain.file == nil && us.dev.file != nil && us.dev.proxy != devProxyName
}

// isEmpty reports whether the usage imports nothing once its edits are made.
func (u *usage) isEmpty() bool {
	count := len(u.added) - len(u.removed)
	for _, call := range u.imports {
		count += len(call.List) - 1
	}
	return count == 0
}

// updateUsages writes the edits of both usages. One that imports nothing is not added, and goes if lockstep wrote
// it. But the project always has one of them, which tells where its output folder is.
func (w *wirer) updateUsages(root *editor, us usages) {
	isTheOnlyOne := us.dev.isEmpty() && !us.allAreDev()
	w.updateUsage(root, us.plain, proxyName, !us.plain.isEmpty() || isTheOnlyOne)
	w.updateUsage(root, us.dev, devProxyName, !us.dev.isEmpty())
}

func (w *wirer) updateUsage(root *editor, u *usage, ourProxy string, isNeeded bool) {
	switch {
	case u.file == nil && isNeeded:
		root.appendBlock(w.formatUsage(freeName(root, ourProxy), ourProxy == devProxyName, u.added))
	case u.file == nil:
	case !isNeeded && u.proxy == ourProxy && !u.hasUsersText():
		u.file.remove(u.stmt, "")
		for _, call := range u.imports {
			u.file.remove(call, "")
		}
	default:
		u.writeImports()
	}
}

// formatUsage returns a new use_extension statement, with its use_repo call.
func (w *wirer) formatUsage(proxy string, dev bool, imports []build.Expr) string {
	file := starlark.Quote(workspace.Label(w.plan.Out, emit.ExtensionsFile))
	text := fmt.Sprintf("%s = use_extension(%s, %q", proxy, file, emit.Extension)
	if dev {
		text += ", " + devAttribute + " = True"
	}
	text += ")"
	if len(imports) > 0 {
		text += "\n" + formatImports(newImports(proxy), imports)
	}
	return text
}

// hasUsersText reports whether the usage's statements have a comment, or another statement names its variable.
func (u *usage) hasUsersText() bool {
	found := false
	imports := setOf(u.imports)
	for _, stmt := range u.file.Stmt {
		call, _ := stmt.(*build.CallExpr)
		isOurs := stmt == u.stmt || imports[call]
		build.Walk(stmt, func(expr build.Expr, stack []build.Expr) {
			isRemoved := func(e build.Expr) bool { return u.removed[e] }
			switch {
			case !isOurs:
				found = found || identName(expr) == u.proxy
			case !isRemoved(expr) && !slices.ContainsFunc(stack, isRemoved):
				found = found || len(expr.Comment().Before)+len(expr.Comment().Suffix) > 0
			}
		})
	}
	return found
}
