package main

import (
	"slices"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// currentPackages is selectPackages for a command that needs the lock, if there is one, to be current.
func currentPackages(p *project.Project, manifests workspace.Manifests, keys []string) []*plan.Package {
	planned := p.Plan(p.Resolve(manifests))
	p.Diagnostics = append(p.Diagnostics, planned.LockFaults()...)
	return selectPackages(p, planned, keys)
}

// selectPackages returns the packages that have the given keys, or all if none is given.
func selectPackages(p *project.Project, planned *plan.Plan, keys []string) []*plan.Package {
	if len(keys) == 0 || p.Failed() {
		return planned.Packages
	}
	var known []string
	for _, pkg := range planned.Packages {
		known = append(known, pkg.Name)
	}
	for _, key := range keys {
		if !slices.Contains(known, key) {
			p.Diagnostics.Errorf(resolver.Position{}, "", "no package has the key %q%s", key, message.DidYouMean(key, known))
		}
	}
	return slices.DeleteFunc(slices.Clone(planned.Packages), func(pkg *plan.Package) bool {
		return p.Failed() || !slices.Contains(keys, pkg.Name)
	})
}
