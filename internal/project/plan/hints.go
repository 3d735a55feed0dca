package plan

import (
	"fmt"
	"path"
	"slices"

	"github.com/lockstep-build/lockstep/internal/project/upstream"
)

// A Hint says what the user may want to do about one package.
type Hint struct {
	Kind    HintKind
	Package string
	// Text is the advice, without the package's key.
	Text string
}

// A HintKind is the advice of a [Hint], worded for several packages at once.
type HintKind string

const (
	// OnlyFiles applies to a package that Bazel cannot link yet.
	OnlyFiles HintKind = "each is only a filegroup in Bazel; for libraries run `lockstep targets --all`"
	// InRegistry applies to a package of which Bazel's registry has a module.
	InRegistry HintKind = "Bazel's registry has each as a module; to use its BUILD files and link one copy, " +
		`add "# gazelle:lockstep_package KEY registry=MODULE"`
	// IsModule applies to a package whose own tree is a Bazel module.
	IsModule HintKind = "each tree is a Bazel module; if other modules depend on it, " +
		`add "# gazelle:lockstep_package KEY module=MODULE" so that all link one copy`
)

// Hints returns one for each package that Bazel cannot link yet.
func (p *Plan) Hints() []Hint {
	const onlyFiles = "@%s is only a filegroup; for libraries run `lockstep targets %s`"
	var hints []Hint
	for _, pkg := range p.Packages {
		if tree := pkg.SourceTree(); tree != nil && tree.Overlay.From == FromAllFiles && pkg.Registry == nil {
			hints = append(hints, Hint{OnlyFiles, pkg.Name, fmt.Sprintf(onlyFiles, pkg.Repo, pkg.Name)})
		}
	}
	return hints
}

// ModuleHints returns one for each package that could be a Bazel module, and for which
// the user has chosen nothing else. The table tells which modules the registry has.
func (p *Plan) ModuleHints(table upstream.Registry) []Hint {
	const inRegistry = `Bazel's registry has it as the module %[2]q; to use its BUILD files and link one copy, ` +
		`add "# gazelle:lockstep_package %[1]s registry=%[2]s"`
	const isModule = `the tree is the Bazel module %[2]q; if other modules depend on it, ` +
		`add "# gazelle:lockstep_package %[1]s module=%[2]s" so that all link one copy`
	modules := table.ModulesByProject()
	var hints []Hint
	for _, pkg := range p.Packages {
		tree := pkg.SourceTree()
		hasChosen := pkg.Settings.ModuleName() != "" || pkg.Settings.BuildFile != "" || len(pkg.Records) > 0
		if tree == nil || pkg.IsPrebuilt() || hasChosen {
			continue
		}
		if module := pkg.registryModule(modules); module != "" {
			hints = append(hints, Hint{InRegistry, pkg.Name, fmt.Sprintf(inRegistry, pkg.Name, module)})
		} else if tree.Locked != nil && tree.Locked.Module != "" && tree.Overlay.From == FromUpstream {
			hints = append(hints, Hint{IsModule, pkg.Name, fmt.Sprintf(isModule, pkg.Name, tree.Locked.Module)})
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
