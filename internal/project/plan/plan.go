// Package plan decides, once, everything on which the Bazel and the CMake build
// must agree: URLs, hashes, top folders, commits, and the order and program of
// patches. The emitters print a plan, and decide none of it.
package plan

import (
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Plan is what both builds fetch.
type Plan struct {
	// Out is the folder of the generated files.
	Out      string
	Packages []*Package
	// BazelDeps are the modules that the project's MODULE.bazel must depend on.
	BazelDeps []Module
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
	// Trees has one tree for each platform of a prebuilt package, and one for
	// any other source. An entry with no source has none.
	Trees []*Tree
	// Stale says why the lock's entry is not used, or is "".
	Stale string
}

// IsPrebuilt reports whether the package's tree depends on the platform.
func (p *Package) IsPrebuilt() bool { return p.Source.Type == resolver.Prebuilt }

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

// Only returns the packages that have one of the keys, in the plan's order.
func (p *Plan) Only(keys []string) []*Package {
	return slices.DeleteFunc(slices.Clone(p.Packages), func(pkg *Package) bool { return !slices.Contains(keys, pkg.Name) })
}

// Trees returns the trees of all packages.
func (p *Plan) Trees() []*Tree { return TreesOf(p.Packages) }

// TreesOf returns the trees of some packages.
func TreesOf(packages []*Package) []*Tree {
	var trees []*Tree
	for _, pkg := range packages {
		trees = append(trees, pkg.Trees...)
	}
	return trees
}

// A planner holds what all packages share.
type planner struct {
	ws          *workspace.Workspace
	settings    settings.Settings
	lock        *lockfile.File
	records     map[string][]*buildfile.Record
	diagnostics *resolver.Diagnostics
}

// New plans the resolved packages. The lock may be nil.
func New(ws *workspace.Workspace, s settings.Settings, lock *lockfile.File, packages []resolver.Package, diagnostics *resolver.Diagnostics) *Plan {
	pl := planner{ws, s, lock, buildfile.ReadRecords(ws.FS, s.Out, diagnostics), diagnostics}
	plan := &Plan{Out: s.Out}
	for _, resolved := range packages {
		plan.Packages = append(plan.Packages, pl.planPackage(resolved))
	}
	pl.checkNames(plan)
	plan.BazelDeps = bazelDeps(plan.Trees())
	plan.Orphans = pl.orphans(plan)
	return plan
}

// numericVersion matches as much of a version as find_package accepts.
var numericVersion = regexp.MustCompile(`^\d+(\.\d+)*(\.\.\.<?\d+(\.\d+)*)?`)

func (pl planner) planPackage(resolved resolver.Package) *Package {
	p := &Package{
		Package:        resolved,
		Settings:       pl.settings.Packages[resolved.Name],
		Repo:           pl.repoName(resolved),
		FindVersion:    numericVersion.FindString(strings.TrimPrefix(resolved.Lookup.Version, "v")),
		SystemFallback: resolved.Source.SystemFallback || resolved.Source.Type == "",
	}
	for _, use := range p.Environment {
		pl.diagnostics.Warnf(use.Pos, p.Name, "the value of $ENV{%s} goes into checked-in files, so they differ from one machine to another; use ${%[1]s} and a lockstep_var directive", use.Name)
	}
	pl.checkText(p)

	switch p.Source.Type {
	case resolver.Archive, resolver.Git:
		pl.addTree(p, p.Repo, p.Source, nil)
	case resolver.Prebuilt:
		for _, platform := range p.Source.Platforms {
			source := resolver.Source{Type: resolver.Archive, URL: platform.URL, HashURL: platform.HashURL, CacheKey: platform.CacheKey, Pos: p.Source.Pos}
			pl.addTree(p, p.Repo+"_"+platform.Name, source, &platform)
		}
		if p.Source.Fallback != nil {
			pl.addTree(p, p.Repo+"_source", *p.Source.Fallback, nil)
		}
	default:
		pl.diagnostics.Warnf(p.Pos, p.Name, "the entry has only proprietary_binary archives, so Bazel gets no repository and CMake needs an installed copy; "+
			"add \"# gazelle:lockstep_package %s prebuilt=true\" to use them", p.Name)
	}
	pl.applyLock(p)
	for _, tree := range p.Trees {
		pl.placePatches(tree)
	}
	pl.planOverlays(p)
	for _, tree := range p.Trees {
		tree.Rule = pl.bazelRule(tree)
	}
	if p.Settings.Module != "" {
		pl.planModule(p)
	}
	return p
}

func (pl planner) addTree(p *Package, repo string, source resolver.Source, platform *resolver.Platform) {
	tree := &Tree{Package: p, Repo: repo, Platform: platform, Source: source}
	if platform == nil {
		tree.Patches = tree.patches()
	}
	if source.Type == resolver.Git {
		tree.Git = pl.git(tree)
	} else {
		tree.Archive = pl.archive(tree)
	}
	p.Trees = append(p.Trees, tree)
}

// checkText refuses the one character that CMake cannot hold in a string.
func (pl planner) checkText(p *Package) {
	texts := append([]string{p.Name, p.CMakeName, p.Version, p.SourceSubdir, p.Source.Include}, p.Options...)
	if strings.Contains(strings.Join(append(texts, p.FindArgs...), ""), "\x00") {
		pl.diagnostics.Errorf(p.Pos, p.Name, "the entry has a NUL character; remove it")
	}
	if strings.ContainsAny(p.CMakeName, `/\`) {
		pl.diagnostics.Errorf(p.Pos, p.Name, "the CMake name %q has a slash, which find_package cannot take; rename it", p.CMakeName)
	}
}
