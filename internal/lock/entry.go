package lock

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

// updateEntry returns a tree's entry, given its old one or nil. An upgrade ignores the old entry.
// An old entry that is current is the result, and gets the patches' present names.
// One that is stale but has the same source pins the tree to its commit or hash.
func (l Locker) updateEntry(
	ctx context.Context, tree *plan.Tree, old *lockfile.Entry, diagnostics *resolver.Diagnostics,
) (*lockfile.Entry, error) {
	entry := tree.Inputs()
	getSource := l.Fetcher.ConfirmedSource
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
			entry.SHA512 = old.SHA512
			getSource = l.Fetcher.Source
		}
	}

	source, err := getSource(ctx, tree)
	if errors.Is(err, store.ErrNotFound) && tree.Platform != nil {
		diagnostics.Warnf(tree.Source.Pos, tree.String(),
			"%s does not exist, so the platform is recorded as absent; `lockstep lock --upgrade` looks again",
			tree.Source.URL)
		entry.Absent = true
		return entry, nil
	}
	if err != nil {
		return nil, err
	}
	if tree.Archive != nil && len(tree.Archive.HashURLs) > 0 {
		entry.SHA512 = source.Published.Hex
		if entry.SHA512 == "" {
			diagnostics.Warnf(tree.Source.Pos, tree.String(),
				"%s does not exist, so the download is recorded unchecked", tree.Source.HashURL)
		}
	}

	applied, err := l.recordTree(ctx, entry, tree, source, diagnostics)
	if err != nil || tree.Package.Registry == nil {
		return entry, err
	}
	module, err := l.chooseModule(ctx, tree.Package, old)
	if err != nil {
		return nil, err
	}
	entry.Registry, err = l.recordModule(ctx, tree.Package, module, source, applied, diagnostics)
	return entry, err
}

// recordTree patches a source, and puts the facts of the result into the entry. It returns the patches that apply.
func (l Locker) recordTree(
	ctx context.Context, entry *lockfile.Entry, tree *plan.Tree, source fetch.Source, diagnostics *resolver.Diagnostics,
) ([]plan.Patch, error) {
	trial, err := l.Fetcher.StartTrial(ctx, source)
	if err != nil {
		return nil, err
	}
	defer trial.Close()
	chooser := patchChooser{Trial: trial, tree: tree, diagnostics: diagnostics}
	if err := chooser.chooseAll(ctx, entry); err != nil {
		return nil, err
	}
	listing, err := srctree.List(trial.Folder.Dir)
	if err != nil {
		return nil, err
	}
	warnOfLFS(tree, listing.LFSPointers(os.DirFS(trial.Folder.Dir)), diagnostics)
	entry.Tree = listing.Sum()
	entry.Layout = srctree.LayoutOf(os.DirFS(trial.Folder.Dir), listing, tree.Package.SourceSubdir, tree.Platform != nil)
	if tree.Git != nil {
		recordGit(entry, source)
		entry.History = entry.HistoryOffered && l.needsHistory(ctx, source, trial.Applied, entry.Tree)
	} else {
		unpacked := trial.Folder.Unpacked
		entry.SHA256 = source.File.SHA256
		entry.Type = unpacked.Type
		entry.TopFolder = unpacked.TopFolder
		entry.NeedsCMake = unpacked.NeedsCMake
		entry.NoModes = unpacked.NoModes && !unpacked.NeedsCMake
		if entry.NoModes {
			entry.Executables = listing.Executables()
		}
	}
	return trial.Applied, l.Fetcher.Remember(ctx, listing)
}

// warnOfLFS warns if a tree has Git LFS pointers, which a build may take for the files themselves.
func warnOfLFS(tree *plan.Tree, pointers []string, diagnostics *resolver.Diagnostics) {
	const maxNames = 5
	if len(pointers) == 0 {
		return
	}
	names := strings.Join(pointers[:min(len(pointers), maxNames)], ", ")
	if len(pointers) > maxNames {
		names += fmt.Sprintf(" and %d more", len(pointers)-maxNames)
	}
	diagnostics.Warnf(tree.Source.Pos, tree.String(), "both builds get only the Git LFS pointers of %s; "+
		"if a build needs the content, pin an archive that has it", names)
}

// needsHistory reports whether the patches fail, or give another digest, in a shallow checkout.
func (l Locker) needsHistory(ctx context.Context, source fetch.Source, patches []plan.Patch, digest string) bool {
	shallow := fetch.Source{Modules: slices.Clone(source.Modules)}
	shallow.Modules[0].History = false
	folder, err := shallow.Patched(ctx, l.Fetcher.Cache.Temp(), patches)
	if err != nil {
		return true
	}
	defer folder.Remove()
	listing, err := srctree.List(folder.Dir)
	return err != nil || listing.Sum() != digest
}

// recordGit puts the commit and the submodules of a git source into the entry.
func recordGit(entry *lockfile.Entry, source fetch.Source) {
	entry.Commit = source.Modules[0].ID
	for _, module := range source.Modules {
		entry.SubmoduleDepth = max(entry.SubmoduleDepth, module.Depth)
		entry.SkipsSubmodules = entry.SkipsSubmodules || module.Skips
		if module.Absolute {
			entry.Submodules = append(entry.Submodules, module.Origin)
		}
	}
	slices.Sort(entry.Submodules)
	entry.Submodules = slices.Compact(entry.Submodules)
}
