package plan

import (
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/resolver"
)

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

// Inputs returns an entry that holds only what the tree is made from. The tree
// must have been planned with no lock.
func (t *Tree) Inputs() *lockfile.Entry {
	entry := &lockfile.Entry{Source: lockfile.SourceOf(t.Source)}
	entry.HistoryOffered = t.Git != nil && t.Git.History
	for _, patch := range t.Patches {
		entry.Patches = append(entry.Patches, lockfile.Patch{Name: patch.Name(), SHA256: patch.Digest(), Method: patch.Method, Required: patch.Required})
	}
	return entry
}

// Change says which input differs from those of an entry, or returns "".
func (t *Tree) Change(entry *lockfile.Entry) string {
	if entry == nil {
		return "its list of sources has changed"
	}
	now := t.Inputs()
	switch {
	case now.Source != entry.Source:
		return "its source has changed"
	case t.Package.SourceSubdir != entry.SourceSubdir && !entry.Absent:
		return "its source_subdir has changed"
	case len(now.Patches) != len(entry.Patches):
		return "its list of patches has changed"
	case now.HistoryOffered != entry.HistoryOffered:
		return "how its patches apply has changed"
	}
	for i, patch := range now.Patches {
		if old := entry.Patches[i]; patch.SHA256 != old.SHA256 || patch.Method != old.Method || patch.Required != old.Required {
			return "the patch " + patch.Name + " has changed"
		}
	}
	return ""
}

// applyLock puts the facts of a package's entries into its trees, unless any entry is stale.
func (pl planner) applyLock(p *Package) {
	if pl.lock == nil {
		return
	}
	locked, found := pl.lock.Packages[p.Name]
	if !found {
		return
	}
	count := len(locked.Platforms)
	if locked.Entry != nil {
		count++
	}
	if count != len(p.Trees) {
		p.Stale = "its list of sources has changed"
	}
	for _, tree := range p.Trees {
		if change := tree.Change(pl.lock.Get(p.Name, tree.PlatformName())); change != "" {
			p.Stale = change
		}
	}
	if p.Stale != "" {
		return
	}
	for _, tree := range p.Trees {
		tree.pin(pl.lock.Get(p.Name, tree.PlatformName()), pl)
	}
	p.Trees = slices.DeleteFunc(p.Trees, func(tree *Tree) bool { return tree.Locked.Absent })
}

func (t *Tree) pin(entry *lockfile.Entry, pl planner) {
	t.Locked = entry
	var kept []Patch
	for i, patch := range t.Patches {
		if locked := entry.Patches[i]; locked.Applies() {
			patch.Command = t.Command(resolver.PatchMethod(locked.Outcome))
			kept = append(kept, patch)
		}
	}
	t.Patches = kept

	t.PinSource(entry)
	if g := t.Git; g != nil {
		g.History, g.SubmoduleConfig = entry.History, nil
		if slices.ContainsFunc(entry.Submodules, func(url string) bool { return pl.settings.Mirrors.Apply(url)[0] != url }) {
			g.SubmoduleConfig = pl.mirrorConfig()
		}
		return
	}
	t.Archive.TopFolder, t.Archive.TopKnown, t.Archive.Type = entry.TopFolder, true, entry.Type
	t.Archive.ResetsRunBits = entry.NoModes
	t.Archive.Executables = entry.Executables
	if entry.NeedsCMake {
		t.Archive.Type = ""
	}
}

// PinSource fixes the tree's commit or hash from an entry that has the same
// source. What the manifest itself fixes stays.
func (t *Tree) PinSource(entry *lockfile.Entry) {
	switch a := t.Archive; {
	case t.Git != nil:
		if t.Git.Commit == "" {
			t.Git.Commit, t.Git.Ref = entry.Commit, ""
		}
	case a.BazelChecksHash() && a.Hash.Algorithm != "SHA1":
	case entry.SHA512 != "":
		a.Hash, a.HashURLs = resolver.Hash{Algorithm: "SHA512", Hex: entry.SHA512}, nil
	default:
		a.Hash, a.HashURLs = resolver.Hash{Algorithm: "SHA256", Hex: entry.SHA256}, nil
	}
}

// orphans returns the lock's keys that no package has, other than ignored ones.
func (pl planner) orphans(plan *Plan) []string {
	if pl.lock == nil {
		return nil
	}
	keys := maps.Clone(pl.lock.Packages)
	for _, p := range plan.Packages {
		delete(keys, p.Name)
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(keys)), func(key string) bool { return pl.settings.Packages[key].Ignore })
}

// LockFaults returns a warning for each stale entry of the lock.
func (p *Plan) LockFaults() resolver.Diagnostics {
	var faults resolver.Diagnostics
	for _, pkg := range p.Packages {
		if pkg.Stale != "" {
			faults.Warnf(pkg.Pos, pkg.Name, "the lock entry is stale and is not used, since %s; run `lockstep lock`", pkg.Stale)
		}
	}
	if len(p.Orphans) > 0 {
		faults.Warnf(resolver.Position{File: lockfile.Name}, "", "stale entries, which no manifest has: %s; run `lockstep lock`", strings.Join(p.Orphans, ", "))
	}
	return faults
}
