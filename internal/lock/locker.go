// Package lock makes the lock file. It downloads each tree, patches it as the
// manifest's own tool does, and records what both builds need to get the same.
package lock

import (
	"context"
	"errors"
	"maps"
	"os"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Locker updates the entries of one lock.
type Locker struct {
	Fetcher *fetch.Fetcher
	Lock    *lockfile.File
	// Upgrade looks up every branch, tag and unhashed archive again.
	Upgrade     bool
	Diagnostics *resolver.Diagnostics
}

// Packages brings the entries of packages, planned with no lock, up to date.
func (l Locker) Packages(ctx context.Context, packages []*plan.Package) {
	old := &lockfile.File{Packages: maps.Clone(l.Lock.Packages)}
	var trees []*plan.Tree
	for _, p := range packages {
		delete(l.Lock.Packages, p.Name)
		trees = append(trees, p.Trees...)
	}
	entries := make([]*lockfile.Entry, len(trees))
	fetch.Each(ctx, trees, l.Diagnostics, func(i int, tree *plan.Tree, diagnostics *resolver.Diagnostics) (err error) {
		entries[i], err = l.entry(ctx, tree, old.Get(tree.Package.Name, tree.PlatformName()), diagnostics)
		return err
	})
	for i, tree := range trees {
		l.Lock.Set(tree.Package.Name, tree.PlatformName(), entries[i])
	}
	for _, p := range packages {
		mayExist := func(tree *plan.Tree) bool {
			entry := l.Lock.Get(p.Name, tree.PlatformName())
			return entry == nil || !entry.Absent
		}
		if len(p.Trees) > 0 && !slices.ContainsFunc(p.Trees, mayExist) {
			l.Diagnostics.Errorf(p.Pos, p.Name, "no platform's archive exists; correct the entry's version or URL")
		}
	}
}

func (l Locker) entry(ctx context.Context, tree *plan.Tree, old *lockfile.Entry, diagnostics *resolver.Diagnostics) (*lockfile.Entry, error) {
	entry, get := tree.Inputs(), l.Fetcher.ConfirmedSource
	if !l.Upgrade && old != nil {
		if tree.Change(old) == "" {
			for i := range old.Patches {
				old.Patches[i].Name = entry.Patches[i].Name
			}
			return old, nil
		}
		// An edited patch does not move a branch.
		if old.Source == entry.Source && !old.Absent {
			tree.PinSource(old)
			entry.SHA512, get = old.SHA512, l.Fetcher.Source
		}
	}

	source, err := get(ctx, tree)
	if errors.Is(err, store.ErrNotFound) && tree.Platform != nil {
		diagnostics.Warnf(tree.Source.Pos, tree.String(), "%s does not exist, so the platform is recorded as absent; `lockstep lock --upgrade` looks again", tree.Source.URL)
		entry.Absent = true
		return entry, nil
	} else if err != nil {
		return nil, err
	}
	if tree.Archive != nil && len(tree.Archive.HashURLs) > 0 {
		if entry.SHA512 = source.Published.Hex; entry.SHA512 == "" {
			diagnostics.Warnf(tree.Source.Pos, tree.String(), "%s does not exist, so the download is recorded unchecked", tree.Source.HashURL)
		}
	}

	t := trial{ctx: ctx, tree: tree, source: source, parent: l.Fetcher.Cache.Temp(), diagnostics: diagnostics}
	defer func() { t.folder.Remove() }()
	if err := t.run(entry); err != nil {
		return nil, err
	}
	listing, err := srctree.List(t.folder.Dir)
	if err != nil {
		return nil, err
	}
	entry.Tree = listing.Sum()
	entry.Layout = srctree.LayoutOf(os.DirFS(t.folder.Dir), listing, tree.Package.SourceSubdir, tree.Platform != nil)
	if tree.Git != nil {
		recordGit(entry, source)
		entry.History = entry.HistoryOffered && t.needsHistory(entry.Tree)
	} else {
		unpacked := t.folder.Unpacked
		entry.SHA256, entry.Type, entry.TopFolder, entry.NeedsCMake = source.File.SHA256, unpacked.Type, unpacked.TopFolder, unpacked.NeedsCMake
		if entry.NoModes = unpacked.NoModes && !unpacked.NeedsCMake; entry.NoModes {
			entry.Executables = listing.Executables()
		}
	}
	return entry, l.Fetcher.Remember(listing)
}

func recordGit(entry *lockfile.Entry, source fetch.Source) {
	entry.Commit = source.Modules[0].ID
	for _, module := range source.Modules {
		entry.SubmoduleDepth = max(entry.SubmoduleDepth, module.Depth)
		if module.Absolute {
			entry.Submodules = append(entry.Submodules, module.Origin)
		}
	}
	slices.Sort(entry.Submodules)
	entry.Submodules = slices.Compact(entry.Submodules)
}
