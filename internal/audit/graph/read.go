package graph

import (
	"context"
	"os"
	"path"
	"path/filepath"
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
		if err != nil {
			return err
		}
		defer folder.Remove()
		pkg := tree.Package
		if err := addModuleFile(ctx, fetcher, pkg, folder.Dir); err != nil {
			return err
		}
		found[i] = readTree(folder.Dir, pkg.Name, p.Settings.Audit, diagnostics)
		for j, pin := range found[i] {
			found[i][j].IsResolved = pkg.Module != nil && pin.Module != "" && pin.Pos.File == moduleFile
		}
		return nil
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
			version := ""
			if pkg.Registry != nil && pkg.Registry.Locked != nil {
				version = pkg.Registry.Locked.Version
			}
			packages = append(packages, Package{
				Module:        pkg.Settings.ModuleName(),
				ModuleVersion: version,
				Pin:           pin,
				CMakeName:     pkg.CMakeName,
				Repo:          pkg.Repo,
				Requests:      requests[pkg.Name],
			})
		}
	}
	return packages
}

const moduleFile = "MODULE.bazel"

// addModuleFile gives the tree of a package with registry= the MODULE.bazel that Bazel reads: the registry's.
func addModuleFile(ctx context.Context, fetcher *fetch.Fetcher, pkg *plan.Package, dir string) error {
	if pkg.Registry == nil || pkg.Registry.Locked == nil {
		return nil
	}
	module, err := fetcher.LockedModule(ctx, pkg.Registry.Locked)
	if err != nil {
		return err
	}
	file := filepath.Join(dir, moduleFile)
	if err := os.RemoveAll(file); err != nil { // It may be a link to another of the tree's files.
		return err
	}
	return os.WriteFile(file, module.Files[moduleFile], 0o644)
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
