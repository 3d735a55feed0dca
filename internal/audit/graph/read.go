package graph

import (
	"context"
	"path"
	"slices"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// Read fetches and patches each package's tree, as the builds do, and reads the pins in it.
func Read(ctx context.Context, p *project.Loaded, fetcher *fetch.Fetcher, diagnostics *resolver.Diagnostics) []Package {
	// A prebuilt archive declares nothing.
	trees := slices.DeleteFunc(p.Plan.Trees(), func(tree *plan.Tree) bool { return tree.Platform != nil })
	found := make([][]pins.Pin, len(trees))
	fetch.Each(ctx, trees, diagnostics, func(i int, tree *plan.Tree, diagnostics *resolver.Diagnostics) error {
		folder, err := fetcher.Tree(ctx, tree)
		if err == nil {
			defer folder.Remove()
			found[i] = readTree(folder.Dir, tree.Package.Name, p.Settings.Audit, diagnostics)
		}
		return err
	})
	requests := map[string][]pins.Pin{}
	for i, tree := range trees {
		requests[tree.Package.Name] = found[i]
	}
	var packages []Package
	for _, pkg := range p.Plan.Packages {
		for _, pin := range pins.OfPackages([]resolver.Package{pkg.Package}, p.Settings, pins.CMake) {
			if pin.Revision.Kind == 0 && pkg.Version != "" {
				pin.Revision = upstream.Revision{Kind: upstream.Release, Name: pkg.Version}
			}
			packages = append(packages, Package{
				Pin:       pin,
				CMakeName: pkg.CMakeName,
				Repo:      pkg.Repo,
				Requests:  requests[pkg.Name],
			})
		}
	}
	return packages
}

// readTree returns the pins in a package's tree. An error there is only a warning, since the user cannot correct it.
func readTree(dir, key string, chosen settings.Audit, diagnostics *resolver.Diagnostics) []pins.Pin {
	var faults resolver.Diagnostics
	p, _ := project.Open(dir, nil, &faults)
	p.Settings.Audit = chosen
	set, _ := audit.Read(p, &faults)
	for _, d := range faults {
		isGap := slices.ContainsFunc(set.Gaps, func(gap pins.Gap) bool { return gap.Pos == d.Pos })
		if d.Severity == resolver.Error || isGap {
			diagnostics.Warnf(resolver.Position{File: path.Join("@"+key, d.Pos.File), Line: d.Pos.Line}, key,
				"a file of the package is not understood, so its pins may be missing from the graph")
		}
	}
	// Bazel's own rule sets would be so many that the libraries are hard to find.
	return slices.DeleteFunc(set.Pins, func(pin pins.Pin) bool { return pin.IsRuleSet() })
}
