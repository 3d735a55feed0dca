package targets

import (
	"fmt"
	"os"
	"slices"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// label returns the label of another package's library, or of its main one for "".
// It adds that package to the record's needs, and to the queue if Bazel could not link it yet.
func (t *translator) label(repo, library string) (string, error) {
	other := t.Plan.Packages[slices.IndexFunc(t.Plan.Packages, func(p *plan.Package) bool { return p.Repo == repo })]
	t.record.Needs[other.Name] = repo
	known, err := t.targetsOf(other, t.record.Platform)
	switch {
	case err != nil:
		return "", err
	case library == "" || library == repo:
		return "@" + repo, nil
	case known == nil || slices.Contains(known, library):
		return "@" + repo + "//:" + library, nil
	case slices.Contains(known, repo):
		// The BUILD file has another name for the library than CMake has.
		if len(known) == 1 || library == t.builds[other].main.Name {
			return "@" + repo, nil
		}
	}
	return "", fmt.Errorf(
		"it links %s, which the BUILD file of %s lacks; add it there, or run `lockstep targets` on both",
		library, other.Name)
}

// targetsOf returns the targets that a package has, or nil if they are translated from its CMake build.
// It queues a package that has neither a BUILD file nor a current record for the platform.
func (m *maker) targetsOf(pkg *plan.Package, platform string) ([]string, error) {
	tree := pkg.SourceTree()
	if tree == nil || tree.Overlay.From == plan.FromBuildFile {
		return pkg.Targets, nil
	}
	if slices.Contains(m.queue, pkg) {
		return nil, nil
	}
	if tree.Overlay.From == plan.FromLayout {
		return pkg.Targets, nil
	}
	for _, record := range pkg.Records {
		if record.Platform == platform && m.Plan.RecordChange(pkg, record) == "" {
			return nil, nil
		}
	}
	if tree.Overlay.From == plan.FromUpstream {
		folder, err := m.Fetcher.Tree(m.ctx, tree)
		if err != nil {
			return nil, err
		}
		defer folder.Remove()
		upstream := workspace.Open(os.DirFS(folder.Dir))
		if file := upstream.BuildFile("."); file != "" {
			names := starlark.Load(upstream.FS, file, new(resolver.Diagnostics)).RuleNames()
			return append([]string{}, names...), nil // not nil, even for a file with no rule
		}
	}
	m.Fetcher.Display.Printf("%s: it is linked, and gets targets too", pkg.Name)
	m.queue = append(m.queue, pkg)
	return nil, nil
}

// replacementFor returns the repository of the manifest's package that replaces a
// system library, such as "z", or "". A package is never a replacement for its own use.
func (t *translator) replacementFor(library string) string {
	for _, pkg := range t.Plan.Packages {
		if pkg != t.pkg && resemblesAny(library, pkg.Name, pkg.CMakeName) {
			return pkg.Repo
		}
	}
	return ""
}
