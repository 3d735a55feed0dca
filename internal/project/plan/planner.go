package plan

import (
	"cmp"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// A planner holds what all packages share.
type planner struct {
	ws       *workspace.Workspace
	settings settings.Settings
	// lock is empty if the project has none.
	lock *lockfile.File
	// records are those of "lockstep targets", by the name of the repository.
	records map[string][]*buildfile.Record
	// repoNames is the plan's field of that name.
	repoNames map[string]string
	// bazelDeps returns the name by which the project knows each module. It reads MODULE.bazel when it is first called.
	bazelDeps   func() map[string]string
	diagnostics *resolver.Diagnostics
}

// New plans the resolved packages, without the network. The lock may be nil.
// If this adds an error to the diagnostics, the plan must not be written.
func New(
	ws *workspace.Workspace, s settings.Settings, lock *lockfile.File,
	packages []resolver.Package, diagnostics *resolver.Diagnostics,
) *Plan {
	pl := planner{
		ws:          ws,
		settings:    s,
		lock:        cmp.Or(lock, lockfile.New()),
		records:     buildfile.ReadRecords(ws.FS, s.Out, diagnostics),
		repoNames:   ws.RepoNames(platforms.Name, rulesCC.Name),
		bazelDeps:   sync.OnceValue(ws.BazelDeps),
		diagnostics: diagnostics,
	}
	plan := &Plan{Out: s.Out, BazelOnly: s.BazelOnly, RepoNames: pl.repoNames}
	plan.Packages = pl.planPackages(packages)
	pl.checkNames(plan)
	plan.BazelDeps = bazelDeps(plan.Trees())
	plan.Orphans = pl.orphans(plan)
	return plan
}

// batchSize is the number of packages that one goroutine plans. It is fixed, so that
// the diagnostics do not depend on the machine.
const batchSize = 128

// planPackages plans the packages on all processors, since none depends on another.
func (pl planner) planPackages(packages []resolver.Package) []*Package {
	planned := make([]*Package, len(packages))
	faults := make([]resolver.Diagnostics, len(packages)/batchSize+1)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for batch := range faults {
		group.Go(func() error {
			own := pl
			own.diagnostics = &faults[batch]
			for i := batch * batchSize; i < min((batch+1)*batchSize, len(packages)); i++ {
				planned[i] = own.planPackage(packages[i])
			}
			return nil
		})
	}
	_ = group.Wait() // no batch returns an error
	for _, found := range faults {
		pl.diagnostics.Add(found...)
	}
	return planned
}

// numericVersion matches as much of a version as find_package accepts.
var numericVersion = regexp.MustCompile(`^\d+(\.\d+)*(\.\.\.<?\d+(\.\d+)*)?`)

// planPackage makes a package's decisions. Each step builds on those before it.
func (pl planner) planPackage(resolved resolver.Package) *Package {
	p := &Package{
		Package:        resolved,
		Settings:       pl.settings.Packages[resolved.Name],
		FindVersion:    numericVersion.FindString(strings.TrimPrefix(resolved.Lookup.Version, "v")),
		SystemFallback: resolved.Source.SystemFallback || resolved.Source.Type == "",
	}
	p.Repo = pl.repoName(p)
	pl.checkText(p)
	pl.checkSecrets(p)
	pl.addTrees(p)
	if p.Settings.Registry != "" {
		p.Registry = pl.newRegistry(p)
	} else if len(p.Settings.Labels) > 0 {
		pl.diagnostics.Warnf(p.Settings.Pos, p.Name, "label= does nothing without registry=; remove it")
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
		p.Module = planModule(p)
		pl.warnOfGitOverride(p)
	}
	if p.Registry != nil {
		lockRegistry(p)
	}
	return p
}

// checkText warns of text that depends on the machine, and refuses what CMake cannot take.
func (pl planner) checkText(p *Package) {
	for _, use := range p.Environment {
		pl.diagnostics.Warnf(use.Pos, p.Name, "the value of $ENV{%s} goes into checked-in files, "+
			"so they differ from one machine to another; use ${%[1]s} and a lockstep_var directive", use.Name)
	}
	// NUL is the one character that CMake cannot hold in a string.
	hasNUL := func(texts ...string) bool {
		return slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(text, "\x00") })
	}
	if hasNUL(p.Options...) || hasNUL(p.FindArgs...) ||
		hasNUL(p.Name, p.CMakeName, p.Version, p.SourceSubdir, p.Source.Include) {
		pl.diagnostics.Errorf(p.Pos, p.Name, "the entry has a NUL character; remove it")
	}
	if strings.ContainsAny(p.CMakeName, `/\`) {
		pl.diagnostics.Errorf(p.Pos, p.Name,
			"the CMake name %q has a slash, which find_package cannot take; rename it", p.CMakeName)
	}
}

// addTrees gives a package its trees as the manifest describes them, before the lock.
func (pl planner) addTrees(p *Package) {
	switch p.Source.Type {
	case resolver.Archive, resolver.Git:
		pl.addTree(p, p.Repo, p.Source, nil)
	case resolver.Prebuilt:
		for _, platform := range p.Source.Platforms {
			source := resolver.Source{
				Type:     resolver.Archive,
				URL:      platform.URL,
				HashURL:  platform.HashURL,
				CacheKey: platform.CacheKey,
				Pos:      p.Source.Pos,
			}
			pl.addTree(p, p.Repo+"_"+platform.Name, source, &platform)
		}
		if p.Source.Fallback != nil {
			pl.addTree(p, p.Repo+"_source", *p.Source.Fallback, nil)
		}
	default:
		pl.diagnostics.Warnf(p.Pos, p.Name,
			"the entry has only proprietary_binary archives, so Bazel gets no repository and CMake needs an installed copy; "+
				`add "# gazelle:lockstep_package %s prebuilt=true" to use them`, p.Name)
	}
}

func (pl planner) addTree(p *Package, repo string, source resolver.Source, platform *resolver.Platform) {
	tree := &Tree{Package: p, Repo: repo, Platform: platform, Source: source}
	if platform == nil { // A prebuilt archive is never patched.
		tree.Patches = tree.manifestPatches()
	}
	if source.Type == resolver.Git {
		tree.Git = pl.planGit(tree)
	} else {
		tree.Archive = pl.planArchive(tree)
	}
	p.Trees = append(p.Trees, tree)
}
