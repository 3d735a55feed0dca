package plan

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/resolver"
)

// Inputs returns an entry that holds only what the tree is made from. The tree
// must have been planned with no lock.
func (t *Tree) Inputs() *lockfile.Entry {
	entry := t.inputs()
	return &entry
}

func (t *Tree) inputs() lockfile.Entry {
	entry := lockfile.Entry{Source: lockfile.SourceOf(t.Source)}
	entry.HistoryOffered = t.Git != nil && t.Git.History
	for _, patch := range t.Patches {
		entry.Patches = append(entry.Patches, lockfile.Patch{
			Name:     patch.Name(),
			SHA256:   patch.Digest(),
			Method:   patch.Method,
			Required: patch.Required,
		})
	}
	return entry
}

// Change says which input differs from those of an entry, or returns "".
func (t *Tree) Change(entry *lockfile.Entry) string {
	if entry == nil {
		return "its list of sources has changed"
	}
	now := t.inputs()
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
		old := entry.Patches[i]
		if patch.SHA256 != old.SHA256 || patch.Method != old.Method || patch.Required != old.Required {
			return "the patch " + patch.Name + " has changed"
		}
	}
	return cmp.Or(t.Package.RegistryChange(entry.Registry), t.Package.waiverChange(entry.Registry))
}

// applyLock puts the facts of a package's entries into its trees, and drops the prebuilt ones that do not exist.
// If any entry is stale, it only sets the package's Stale.
func (pl planner) applyLock(p *Package) {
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
		pl.applyEntry(tree, pl.lock.Get(p.Name, tree.PlatformName()))
	}
	p.Trees = slices.DeleteFunc(p.Trees, func(tree *Tree) bool { return tree.Locked.Absent })
}

// applyEntry puts the facts of a current entry into its tree, and drops the patches that do not apply.
func (pl planner) applyEntry(tree *Tree, entry *lockfile.Entry) {
	tree.Locked = entry
	var kept []Patch
	for i, patch := range tree.Patches {
		if locked := entry.Patches[i]; locked.Applies() {
			kept = append(kept, tree.WithProgram(patch, resolver.PatchMethod(locked.Outcome)))
		}
	}
	tree.Patches = kept

	tree.PinSource(entry)
	if git := tree.Git; git != nil {
		git.History = entry.History
		git.SubmoduleConfig = nil
		isMirrored := func(url string) bool { return pl.settings.Mirrors.Apply(url)[0] != url }
		if slices.ContainsFunc(entry.Submodules, isMirrored) {
			git.SubmoduleConfig = pl.mirrorConfig()
		}
		return
	}
	archive := tree.Archive
	archive.TopFolder = entry.TopFolder
	archive.TopKnown = true
	archive.ResetsRunBits = entry.NoModes
	archive.Executables = entry.Executables
	archive.Type = entry.Type
	if entry.NeedsCMake {
		archive.Type = ""
	}
}

// PinSource sets the tree's commit or hash from an entry that has the same source.
// The manifest's own commit stays, and so does its hash if Bazel can check that and it is not SHA-1.
func (t *Tree) PinSource(entry *lockfile.Entry) {
	if git := t.Git; git != nil {
		git.Commit = cmp.Or(git.Commit, entry.Commit)
		git.Ref = ""
		return
	}
	archive := t.Archive
	if archive.BazelChecksHash() && archive.Hash.Algorithm != "SHA1" {
		return
	}
	archive.HashURLs = nil
	archive.Hash = resolver.Hash{Algorithm: "SHA256", Hex: entry.SHA256}
	if entry.SHA512 != "" {
		archive.Hash = resolver.Hash{Algorithm: "SHA512", Hex: entry.SHA512}
	}
}

// orphans returns the lock's keys that no package has, other than ignored ones.
func (pl planner) orphans(plan *Plan) []string {
	keys := maps.Clone(pl.lock.Packages)
	for _, p := range plan.Packages {
		delete(keys, p.Name)
	}
	isIgnored := func(key string) bool { return pl.settings.Packages[key].Ignore }
	return slices.DeleteFunc(slices.Sorted(maps.Keys(keys)), isIgnored)
}

// LockFaults returns a warning for each stale entry of the lock.
func (p *Plan) LockFaults() resolver.Diagnostics {
	var faults resolver.Diagnostics
	for _, pkg := range p.Packages {
		if pkg.Stale != "" {
			faults.Warnf(pkg.Pos, pkg.Name,
				"the lock entry is stale and is not used, since %s; run `lockstep lock`", pkg.Stale)
		}
	}
	if len(p.Orphans) > 0 {
		faults.Warnf(resolver.Position{File: lockfile.Name}, "",
			"stale entries, which no manifest has: %s; run `lockstep lock`", strings.Join(p.Orphans, ", "))
	}
	return faults
}
