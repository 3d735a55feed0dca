package targets

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// label returns the label of another package's library, or of its main one for "".
// It notes that the rules need that package, and whether Bazel cannot link it yet.
func (t *translator) label(repo, library string) (string, error) {
	other := t.Plan.Packages[slices.IndexFunc(t.Plan.Packages, func(p *plan.Package) bool { return p.Repo == repo })]
	t.linked[other.Name] = other.BazelName()
	if other.Registry != nil {
		return t.registryLabel(other, library)
	}
	tree := other.SourceTree()
	var known []string
	switch {
	case tree == nil || tree.Overlay.From == plan.FromBuildFile:
		known = other.Targets
	case t.isQueued(other):
		return translatedLabel(repo, library), nil
	case tree.Overlay.From == plan.FromLayout:
		known = other.Targets
	case t.hasCurrentRecord(other):
		if library != "" && !slices.Contains(other.Targets, library) {
			return "", fmt.Errorf("it links %s, which is left out of the targets of %s", library, other.Name)
		}
		return translatedLabel(repo, library), nil
	case tree.Overlay.From == plan.FromUpstream:
		var err error
		if known, err = t.upstreamTargets(other); err != nil {
			return "", err
		}
	}

	if name := t.fittingTarget(other, library, known); name != "" {
		return translatedLabel(repo, name), nil
	}
	if tree == nil || tree.Overlay.From == plan.FromBuildFile || other.Settings.Module != "" {
		return "", fmt.Errorf("it links %s, for which the BUILD file of %s has no target; add one of that name",
			cmp.Or(library, repo), other.Name)
	}
	t.untranslated = append(t.untranslated, other)
	return translatedLabel(repo, library), nil
}

// translatedLabel returns the label of a repository's target, or of its main one for "".
func translatedLabel(repo, target string) string {
	if target == "" || target == repo {
		return "@" + repo
	}
	return "@" + repo + "//:" + target
}

// fittingTarget returns the one of a package's targets that plainly stands for a CMake library, or "".
// The library is "" for the main one.
func (t *translator) fittingTarget(pkg *plan.Package, library string, targets []string) string {
	b := t.builds[pkg]
	isMain := library == "" || b == nil || library == b.main.Name
	// A BUILD file that lockstep or the user has written for the package has all of it in one target.
	isOnly := len(targets) == 1 && pkg.Module == nil && !usesUpstreamsFiles(pkg)
	isDefault := isMain || isOnly
	switch {
	case slices.Contains(targets, library):
		return library
	case slices.Contains(targets, pkg.Repo) && isDefault:
		return pkg.Repo
	}
	alike := slices.DeleteFunc(slices.Clone(targets), func(target string) bool {
		standsForMain := isMain && isNamedAfter(target, pkg)
		return !standsForMain && !resemblesAny(target, library)
	})
	if len(alike) == 1 {
		return alike[0]
	}
	return ""
}

func usesUpstreamsFiles(pkg *plan.Package) bool {
	tree := pkg.SourceTree()
	return tree != nil && tree.Overlay.From == plan.FromUpstream
}

func (t *translator) hasCurrentRecord(pkg *plan.Package) bool {
	return slices.ContainsFunc(pkg.Records, func(record *buildfile.Record) bool {
		return record.Platform == t.survey.Platform && t.Plan.RecordChange(pkg, record) == ""
	})
}

func (m *maker) isQueued(pkg *plan.Package) bool { return slices.Contains(m.queue, pkg) }

// translateToo queues packages that Bazel cannot link as they are.
func (m *maker) translateToo(packages []*plan.Package) {
	for _, pkg := range packages {
		m.Fetcher.Display.Printf("%s: it is linked, and gets targets too", pkg.Name)
		if tree := pkg.SourceTree(); tree.Locked != nil && tree.Locked.HasBuildFile && len(pkg.Records) == 0 {
			m.Fetcher.Display.Printf("%s: they replace its own BUILD file, in which no target plainly fits", pkg.Name)
		}
		m.queue = append(m.queue, pkg)
	}
}
