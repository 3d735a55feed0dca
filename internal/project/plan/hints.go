package plan

import "fmt"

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

// ModuleHints returns one line for each package that could be pinned as a module, and is not.
func (p *Plan) ModuleHints() []string {
	const hint = `hint: %s: the tree is the Bazel module %q; if other modules depend on it, ` +
		`add "# gazelle:lockstep_package %[1]s module=%[2]s" so that all link one copy`
	var hints []string
	for _, pkg := range p.Packages {
		tree := pkg.SourceTree()
		isModule := tree != nil && tree.Locked != nil && tree.Locked.Module != ""
		if isModule && pkg.Module == nil && tree.Overlay.From == FromUpstream {
			hints = append(hints, fmt.Sprintf(hint, pkg.Name, tree.Locked.Module))
		}
	}
	return hints
}
