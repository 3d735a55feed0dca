package plan

import (
	"fmt"
	"path"
	"slices"

	"github.com/lockstep-build/lockstep/internal/project/upstream"
)

// Hints returns one line for each package that Bazel cannot link yet.
func (p *Plan) Hints() []string {
	const hint = "hint: %s: @%s is only a filegroup; for libraries run `lockstep targets %[1]s`"
	var hints []string
	for _, pkg := range p.Packages {
		if tree := pkg.SourceTree(); tree != nil && tree.Overlay.From == FromAllFiles && pkg.Registry == nil {
			hints = append(hints, fmt.Sprintf(hint, pkg.Name, pkg.Repo))
		}
	}
	return hints
}

// ModuleHints returns one line for each package that could be a Bazel module, and for which
// the user has chosen nothing else. The table tells which modules the registry has.
func (p *Plan) ModuleHints(table upstream.Registry) []string {
	const inRegistry = `hint: %s: Bazel's registry has it as the module %q; to use its BUILD files and link one copy, ` +
		`add "# gazelle:lockstep_package %[1]s registry=%[2]s"`
	const inTree = `hint: %s: the tree is the Bazel module %q; if other modules depend on it, ` +
		`add "# gazelle:lockstep_package %[1]s module=%[2]s" so that all link one copy`
	modules := table.ModulesByProject()
	var hints []string
	for _, pkg := range p.Packages {
		tree := pkg.SourceTree()
		hasChosen := pkg.Settings.ModuleName() != "" || pkg.Settings.BuildFile != "" || len(pkg.Records) > 0
		if tree == nil || pkg.IsPrebuilt() || hasChosen {
			continue
		}
		if module := pkg.registryModule(modules); module != "" {
			hints = append(hints, fmt.Sprintf(inRegistry, pkg.Name, module))
		} else if tree.Locked != nil && tree.Locked.Module != "" && tree.Overlay.From == FromUpstream {
			hints = append(hints, fmt.Sprintf(inTree, pkg.Name, tree.Locked.Module))
		}
	}
	return hints
}

// registryModule returns the module that is made from the package's upstream, or "".
// Of several, it takes the one that is named like the package, or else like the upstream.
func (p *Package) registryModule(modulesByProject map[string][]string) string {
	for _, project := range p.Upstreams() {
		modules := modulesByProject[project]
		if len(modules) == 1 {
			return modules[0]
		}
		for _, name := range []string{p.Name, path.Base(project)} {
			if i := slices.IndexFunc(modules, func(module string) bool { return NameStem(module) == NameStem(name) }); i >= 0 {
				return modules[i]
			}
		}
	}
	return ""
}
