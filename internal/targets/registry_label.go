package targets

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// registryLabel returns the label of the module's target that stands for a library of a package with registry=.
// The library is "" for the main one.
func (t *translator) registryLabel(pkg *plan.Package, library string) (string, error) {
	registry := pkg.Registry
	switch {
	case registry.Repo == "":
		return "", fmt.Errorf("it links %s, whose bazel_dep has repo_name = None; remove that", pkg.Name)
	case registry.Locked == nil:
		return "", fmt.Errorf("it links %s, whose module is not locked; run `lockstep lock`", pkg.Name)
	}
	b := t.builds[pkg]
	isMain := library == "" || b == nil || library == b.main.Name
	chosen := pkg.Settings.Labels[library]
	if isMain {
		chosen = cmp.Or(chosen, pkg.Settings.Labels[""])
	}
	if b != nil && library == "" {
		chosen = cmp.Or(pkg.Settings.Labels[b.main.Name], chosen)
	}
	if chosen != "" {
		return moduleLabel(registry.Repo, chosen), nil
	}

	targets, err := t.upstreamTargets(pkg)
	if err != nil {
		return "", err
	}
	name := t.fittingTarget(pkg, library, targets)
	if isMain && name != library && slices.Contains(targets, registry.Module) {
		name = registry.Module
	}
	if name == "" {
		return "", noLabelError(pkg, library, isMain, targets)
	}
	return moduleLabel(registry.Repo, "//:"+name), nil
}

// moduleLabel puts a repository before a label, and shortens the result as buildifier does.
func moduleLabel(repo, label string) string {
	dir, name, _ := strings.Cut(label, ":")
	switch {
	case dir == "//":
		return translatedLabel(repo, name)
	case strings.HasSuffix(dir, "/"+name):
		return "@" + repo + dir
	}
	return "@" + repo + label
}

func noLabelError(pkg *plan.Package, library string, isMain bool, targets []string) error {
	setting := "label=" + library + "=//:TARGET"
	if isMain {
		setting = "label=//:TARGET"
	}
	choices := ""
	if len(targets) > 0 {
		choices = " (its root has " + strings.Join(targets, ", ") + ")"
	}
	return fmt.Errorf(`it links %s, for which no target of the module %s plainly stands%s; `+
		`add "# gazelle:lockstep_package %s %s"`, cmp.Or(library, pkg.Name), pkg.Registry.Module, choices, pkg.Name, setting)
}
