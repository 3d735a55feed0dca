// Package lock makes the lock file. It downloads each tree, patches it as the
// manifest's own tool does, and records what both builds need to get the same.
package lock

import (
	"context"
	"errors"
	"runtime"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Locker updates the entries of a lock.
type Locker struct {
	Fetcher *fetch.Fetcher
	// Upgrade looks up every branch, tag and unhashed archive again, and the newest revision of each registry's module.
	Upgrade bool
	// LocksAnEdit is set if the packages are those of an edit that is not yet written, and whose command has [CopyFlag].
	LocksAnEdit bool
	// Revisions has, by module, a version to take in place of the newest revision of its release, unless it is yanked.
	Revisions map[string]string
	// Diagnostics get the warnings and the errors of each tree.
	Diagnostics *resolver.Diagnostics
}

// Update does the work of "lockstep lock", for the packages with the keys or else for all.
// It changes the project's lock in memory, and returns that file with the generated ones.
// Only a run for all packages drops the entries that have none, or upgrades rapids-cmake.
// The files in more are written along with those.
func (l Locker) Update(
	ctx context.Context, p *project.Project, keys []string, more ...output.File,
) (project.Update, error) {
	if p.Lock == nil {
		p.Lock = lockfile.New()
	}
	manifests := p.FindManifests(nil, l.Diagnostics)
	if !l.Diagnostics.HasErrors() {
		l.updateDefaults(ctx, p, l.Upgrade && len(keys) == 0)
	}
	loaded, err := p.Load(project.LoadOptions{Manifests: &manifests, Planning: project.WithoutLock}, l.Diagnostics)
	if err != nil {
		return project.Update{}, err
	}
	selected, err := loaded.Select(keys, l.Diagnostics)
	if err != nil {
		return project.Update{}, err
	}
	if err := l.Packages(ctx, p.Lock, selected); err != nil {
		return project.Update{}, err
	}
	if err := loaded.Replan(nil, l.Diagnostics); err != nil {
		return project.Update{}, err
	}
	if len(keys) == 0 {
		for _, key := range loaded.Plan.Orphans {
			delete(p.Lock.Packages, key)
		}
		loaded.Plan.Orphans = nil
	}
	loaded.Plan.WarnOfOtherRegistries(loaded.Workspace, loaded.Settings, l.Diagnostics)
	files := append(slices.Clone(more), output.File{Path: lockfile.Name, Content: p.Lock.Bytes()})
	changes, err := loaded.Changes(l.Diagnostics, files...)
	return project.Update{Changes: changes, Hints: loaded.Hints()}, err
}

// Packages brings a lock's entries for some packages up to date. After an error the lock must not be written.
//
// The packages must have been planned with no lock, and this changes their trees: where
// only the patches have changed, a tree is pinned to the commit or hash of its old entry.
func (l Locker) Packages(ctx context.Context, lock *lockfile.File, packages []*plan.Package) error {
	if runtime.GOOS == "windows" && len(packages) > 0 {
		return errors.New("the lock records run bits and links, which Windows does not keep; " +
			"run this on Linux, macOS or WSL")
	}
	trees := plan.TreesOf(packages)
	entries := make([]*lockfile.Entry, len(trees))
	fetch.Each(ctx, trees, l.Diagnostics, func(i int, tree *plan.Tree, diagnostics *resolver.Diagnostics) (err error) {
		entries[i], err = l.updateEntry(ctx, tree, lock.Get(tree.Package.Name, tree.PlatformName()), diagnostics)
		return err
	})
	project.SuggestIgnoring(trees, l.Diagnostics)
	for _, p := range packages {
		delete(lock.Packages, p.Name)
	}
	for i, tree := range trees {
		lock.Set(tree.Package.Name, tree.PlatformName(), entries[i])
	}
	for _, p := range packages {
		mayExist := func(tree *plan.Tree) bool {
			entry := lock.Get(p.Name, tree.PlatformName())
			return entry == nil || !entry.Absent
		}
		if len(p.Trees) > 0 && !slices.ContainsFunc(p.Trees, mayExist) {
			l.Diagnostics.Errorf(p.Pos, p.Name, "no platform's archive exists; correct the entry's version or URL")
		}
	}
	return project.Err(l.Diagnostics)
}
