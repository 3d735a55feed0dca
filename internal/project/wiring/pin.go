package wiring

import (
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/emit"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// isPin reports whether a statement has the comment with which lockstep marks those that pin a module.
func isPin(stmt build.Expr) bool {
	return slices.ContainsFunc(stmt.Comment().Before, func(c build.Comment) bool {
		return strings.TrimSpace(c.Token) == output.PinMark
	})
}

// A pin is a package with module= or registry=, and which of its two statements the files have already.
type pin struct {
	pkg                 *plan.Package
	hasDep, hasOverride bool
}

// updatePins keeps a bazel_dep and an override for each package with a module, and removes those of others.
func (w *wirer) updatePins(files []*editor) {
	pins := map[string]*pin{}
	for _, pkg := range w.plan.Packages {
		if pkg.Module == nil {
			continue
		}
		if other := pins[pkg.Module.Name]; other != nil {
			w.diagnostics.Errorf(pkg.Settings.Pos, pkg.Name,
				"%s pins the module %q too; remove one %s", other.pkg.Name, pkg.Module.Name, settingOf(pkg))
		}
		pins[pkg.Module.Name] = &pin{pkg: pkg}
		// While its entry is stale the old lines stay, and check fails. So they do until a registry's module is locked.
		if pkg.Module.Fault != "" && pkg.Stale == "" && pkg.Registry == nil {
			w.diagnostics.Errorf(pkg.Settings.Pos, pkg.Name, "the module cannot be pinned: %s", pkg.Module.Fault)
		}
	}
	for _, e := range files {
		for _, rule := range e.Rules("") {
			if rule.Kind() == "bazel_dep" {
				w.updateDep(e, rule, pins[rule.ExplicitName()])
			} else if strings.HasSuffix(rule.Kind(), "_override") {
				w.updateOverride(e, rule, pins[rule.AttrString("module_name")])
			}
		}
	}
	for _, pkg := range w.plan.Packages {
		if pkg.Module == nil || pkg.Module.Fault != "" {
			continue
		}
		if !pins[pkg.Module.Name].hasDep {
			files[0].appendBlock(output.PinMark + "\n" + depFor(pkg))
		}
		if !pins[pkg.Module.Name].hasOverride {
			files[0].appendBlock(output.PinMark + "\n" + emit.Override(pkg))
		}
	}
}

// settingOf returns the setting that gives a package its module.
func settingOf(pkg *plan.Package) string {
	if pkg.Registry != nil {
		return "registry="
	}
	return "module="
}

// depFor returns the bazel_dep statement for a package with a module.
func depFor(pkg *plan.Package) string {
	return formatDep(*pkg.Module, pkg.BazelName(), pkg.Settings.Dev)
}

// updateDep notes a bazel_dep and updates it, in place if it is the user's own.
// p is nil if no package pins its module.
func (w *wirer) updateDep(e *editor, rule *build.Rule, p *pin) {
	if p != nil {
		p.hasDep = true
		if !isPin(rule.Call) && p.pkg.Module.Fault == "" {
			w.followVersion(e, rule, p.pkg)
			followDevSetting(e, rule, p.pkg)
		}
	}
	w.updatePin(e, rule, p, depFor)
}

// updateOverride is updateDep for an override. One of the user's own for a pinned module is an error.
func (w *wirer) updateOverride(e *editor, rule *build.Rule, p *pin) {
	if p != nil {
		p.hasOverride = true
		awaitsLock := p.pkg.Registry != nil && p.pkg.Registry.Locked == nil
		switch {
		case awaitsLock:
		case !isPin(rule.Call):
			w.diagnostics.Errorf(e.Pos(rule.Call), p.pkg.Name,
				"this overrides the module that %s is to pin; remove one", settingOf(p.pkg))
		case starlark.IsKept(rule.Call):
			w.diagnostics.Warnf(e.Pos(rule.Call), p.pkg.Name,
				"this override is kept, so Bazel does not follow the manifest; remove its \"# keep\"")
		}
	}
	w.updatePin(e, rule, p, emit.Override)
}

// updatePin rewrites a statement that lockstep has marked, or removes it if p is nil. It leaves
// one that has "# keep", and one whose module has a fault.
func (w *wirer) updatePin(e *editor, rule *build.Rule, p *pin, text func(*plan.Package) string) {
	switch {
	case !isPin(rule.Call) || starlark.IsKept(rule.Call):
	case p == nil:
		e.remove(rule.Call, output.PinMark)
	case p.pkg.Module.Fault == "":
		e.replace(rule.Call, text(p.pkg))
	}
}
