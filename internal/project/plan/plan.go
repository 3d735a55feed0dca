// Package plan decides, once, everything on which the Bazel and the CMake build
// must agree: URLs, hashes, top folders, commits, and the order and program of
// patches. Package emit prints a plan, and decides none of it.
package plan

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Plan is what both builds fetch.
type Plan struct {
	// Out is the folder of the generated files.
	Out string
	// BazelOnly reports that it has no CMake module.
	BazelOnly bool
	// Packages are in the order in which they were resolved.
	Packages []*Package
	// BazelDeps are the modules that the project's MODULE.bazel must depend on.
	BazelDeps []BazelDep
	// RepoNames maps each of platforms and rules_cc to the other name, if any, that MODULE.bazel gives it.
	// Our rules put those names into BUILD files.
	RepoNames map[string]string
	// Orphans are the keys of lock entries that have no package.
	Orphans []string
}

// A Package is a manifest entry with its trees.
type Package struct {
	resolver.Package
	// Repo is the name of the package's Bazel repository, and of its CMake folders.
	Repo string
	// FindVersion is the version for find_package, or "".
	FindVersion string
	// SystemFallback reports that CMake takes an installed copy where the package has no tree.
	SystemFallback bool
	// Settings are the package's directives.
	Settings settings.Package
	// Targets are the public ones of its repository, as far as they are known.
	Targets []string
	// Records are what "lockstep targets" found, if that is where the targets come from.
	Records []*buildfile.Record
	// StaleTargets names a file of theirs that is missing, or is "".
	StaleTargets string
	// Module is set if the package is pinned as a Bazel module.
	Module *Module
	// Registry is set if Bazel takes that module from a registry. The package then has one tree.
	Registry *Registry
	// Trees has one tree for each platform of a prebuilt package, and one for
	// any other source. An entry with no source has none.
	Trees []*Tree
	// Stale says why the lock's entry is not used, or is "".
	Stale string
}

// IsPrebuilt reports whether the package's tree depends on the platform.
func (p *Package) IsPrebuilt() bool { return p.Source.Type == resolver.Prebuilt }

// SourceTree returns the tree that is not prebuilt, or nil.
func (p *Package) SourceTree() *Tree {
	if i := slices.IndexFunc(p.Trees, func(tree *Tree) bool { return tree.Platform == nil }); i >= 0 {
		return p.Trees[i]
	}
	return nil
}

// A Tree is one source tree: an archive or a git checkout, and its patches.
type Tree struct {
	Package *Package
	// Repo is the name of the tree's own Bazel repository.
	Repo string
	// Platform is the machine that a prebuilt archive is for, or nil.
	Platform *resolver.Platform
	// Source is what the manifest says, before mirrors. It is an archive or git.
	Source resolver.Source

	// Exactly one of Archive and Git is set.
	Archive *Archive
	Git     *Git

	// Patches are in the order in which they apply. With a lock, those that do not apply are left out.
	Patches []Patch
	Overlay Overlay
	Rule    BazelRule
	// Locked is the lock's current entry, whose facts are in the fields above, or nil.
	Locked *lockfile.Entry
}

// Machine names a prebuilt tree's platform for both builds: "system-cpu", or
// "system" for any processor.
func (t *Tree) Machine() string {
	return strings.TrimSuffix(t.Platform.OS+"-"+t.Platform.CPU, "-")
}

// PlatformName returns the tree's name among its package's lock entries.
func (t *Tree) PlatformName() string {
	if t.Platform == nil {
		return ""
	}
	return t.Platform.Name
}

// String names the tree in messages.
func (t *Tree) String() string {
	if t.Platform == nil {
		return t.Package.Name
	}
	return t.Package.Name + " (" + t.Platform.Name + ")"
}

// Only returns the packages that have one of the keys, in the plan's order.
func (p *Plan) Only(keys []string) []*Package {
	return slices.DeleteFunc(slices.Clone(p.Packages), func(pkg *Package) bool {
		return !slices.Contains(keys, pkg.Name)
	})
}

// Trees returns the trees of all packages.
func (p *Plan) Trees() []*Tree { return TreesOf(p.Packages) }

// TreesOf returns the trees of some packages.
func TreesOf(packages []*Package) []*Tree {
	trees := make([]*Tree, 0, len(packages))
	for _, pkg := range packages {
		trees = append(trees, pkg.Trees...)
	}
	return trees
}
