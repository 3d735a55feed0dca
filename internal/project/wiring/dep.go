package wiring

import (
	"fmt"
	"slices"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// devAttribute hides a bazel_dep or a use_extension from the modules that depend on the project.
const devAttribute = "dev_dependency"

func isDev(rule *build.Rule) bool { return identName(rule.Attr(devAttribute)) == "True" }

// formatDep returns a bazel_dep statement that makes a module visible under a repository name.
func formatDep(module plan.Module, repo string, dev bool) string {
	text := fmt.Sprintf("bazel_dep(name = %s, version = %s", starlark.Quote(module.Name), starlark.Quote(module.Version))
	if dev {
		text += ", " + devAttribute + " = True"
	}
	if repo != module.Name {
		text += ", repo_name = " + starlark.Quote(repo)
	}
	return text + ")"
}

// followDevSetting edits a bazel_dep of the user's own as a package's dev= says. With no dev=, it changes nothing.
func followDevSetting(e *editor, dep *build.Rule, pkg *plan.Package) {
	switch {
	case starlark.IsKept(dep.Call) || !pkg.Settings.DevGiven || pkg.Settings.Dev == isDev(dep):
	case pkg.Settings.Dev:
		e.setAttribute(dep, devAttribute, "True")
	default:
		e.removeAttribute(dep, devAttribute)
	}
}

// followVersion keeps the version of a bazel_dep of the user's own current for a package with a module.
// The override makes it moot in the project, but it is all that the project's users see.
func (w *wirer) followVersion(e *editor, dep *build.Rule, pkg *plan.Package) {
	attribute := dep.AttrDefn("version")
	if attribute == nil && pkg.Registry != nil && !starlark.IsKept(dep.Call) {
		e.setAttribute(dep, "version", starlark.Quote(pkg.Module.Version))
	}
	if attribute == nil || starlark.IsKept(dep.Call) || starlark.IsKept(attribute) {
		return
	}
	version, isLiteral := e.stringValue(attribute.RHS)
	switch {
	case pkg.AcceptsModuleVersion(version):
	case isLiteral:
		e.setAttribute(dep, "version", starlark.Quote(pkg.Module.Version))
	default:
		w.diagnostics.Warnf(e.Pos(dep.Call), pkg.Name, "the project's users get this version, which is not a plain "+
			"string and may not be %s; write it as one, or add \"# keep\"", pkg.Module.Version)
	}
}

// stringValue returns the value of a string, or of a variable that the file sets to one. It is "" for anything else.
func (e *editor) stringValue(expr build.Expr) (value string, isLiteral bool) {
	if literal, ok := expr.(*build.StringExpr); ok {
		return literal.Value, true
	}
	if constant := e.Constant(identName(expr)); constant != nil {
		value = constant.Value
	}
	return value, false
}

// requireModule adds a bazel_dep unless there is one, and shows it to the project's users if they need it.
// It is never removed or hidden, since the user's own files may have come to rely on it.
func requireModule(files []*editor, needed plan.BazelDep) {
	providesModule := func(dep *build.Rule) bool {
		// With repo_name = None, a bazel_dep only sets a version.
		return dep.ExplicitName() == needed.Name && identName(dep.Attr("repo_name")) != "None"
	}
	for _, e := range files {
		deps := e.Rules("bazel_dep")
		if i := slices.IndexFunc(deps, providesModule); i >= 0 {
			if isDev(deps[i]) && !needed.Dev && !starlark.IsKept(deps[i].Call) {
				e.removeAttribute(deps[i], devAttribute)
			}
			return
		}
	}
	files[0].appendBlock(formatDep(needed.Module, needed.Name, needed.Dev))
}
