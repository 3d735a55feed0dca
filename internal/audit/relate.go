package audit

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
)

// relate compares two pins' revisions and patches. Unless both are the same, it says why.
func (d *Dependency) relate(a, b *pins.Pin, refs *Refs) (upstream.Relation, string) {
	if a.Manifest && b.Manifest && a.Pos == b.Pos && a.Name == b.Name {
		return upstream.Same, ""
	}
	relation, why := d.RelateRevisions(a, b, refs)
	if a.Project == "" || b.Project == "" {
		if relation != upstream.Same {
			return upstream.Undecided, why
		}
	}
	if patches, patchesWhy := relatePatches(a, b); patches > relation {
		return patches, patchesWhy
	}
	return relation, why
}

// RelateRevisions compares what two of the dependency's pins fetch, before any patch.
func (d *Dependency) RelateRevisions(a, b *pins.Pin, refs *Refs) (upstream.Relation, string) {
	hashed := a.Hash.Hex != "" && a.Hash.Algorithm == b.Hash.Algorithm
	sameURL := slices.ContainsFunc(a.Files, func(file string) bool { return slices.Contains(b.Files, file) })
	relation, why := upstream.Compare(d.Upstream, a.Revision, b.Revision)
	switch {
	case hashed && a.Hash == b.Hash && relation == upstream.Different && a.Project == b.Project:
		// Bazel's cache would give the old archive, and a fresh download would fail.
		return relation, fmt.Sprintf("%s has %s and %s has %s, though with the same hash", a.Pos, a.Version(), b.Pos, b.Version())
	case hashed && a.Hash == b.Hash && (sameURL || !a.Repository || !b.Repository):
		return upstream.Same, ""
	case hashed && sameURL:
		return upstream.Different, fmt.Sprintf("%s and %s give one URL different hashes", a.Pos, b.Pos)
	}
	for _, p := range []*pins.Pin{a, b} {
		if p.Project == "" && p.Source == pins.Registry {
			return upstream.Undecided, fmt.Sprintf("%s: the upstream of the module is not known; add \"# gazelle:lockstep_module %s UPSTREAM\" to the root BUILD file", p.Pos, p.Module)
		}
		if doubt := doubtOf(p); doubt != "" {
			return upstream.Undecided, p.Pos.String() + ": " + doubt
		}
	}
	if relation == upstream.Undecided && refs != nil {
		relation, why = refs.settle(d, a.Revision, b.Revision, why)
	}
	switch {
	case relation == upstream.Different:
		why = fmt.Sprintf("%s: %s has %s, and %s has %s", why, a.Pos, a.Version(), b.Pos, b.Version())
	case relation != upstream.Same:
	case (a.Source == pins.Prebuilt) != (b.Source == pins.Prebuilt):
		return upstream.Undecided, "one build takes prebuilt binaries of it"
	case hashed && !a.Repository && !b.Repository && path.Base(a.File) == path.Base(b.File):
		return upstream.Different, fmt.Sprintf("%s and %s give one file name different hashes", a.Pos, b.Pos)
	}
	return relation, why
}

func doubtOf(p *pins.Pin) string {
	switch {
	case p.Doubt == "" && p.Project == "":
		return "its URL names no project"
	case p.Doubt == "" && p.Revision.Kind == 0:
		return "its URL names no version, and no hash shows that the files are the same"
	}
	return p.Doubt
}

func relatePatches(a, b *pins.Pin) (upstream.Relation, string) {
	if a.PatchDoubt != "" || b.PatchDoubt != "" {
		if a.PatchDoubt == "" {
			a = b
		}
		return upstream.Undecided, a.Pos.String() + ": " + a.PatchDoubt
	}
	if a.Effect == b.Effect {
		return upstream.Same, ""
	}
	described := fmt.Sprintf("%s applies %s, and %s applies %s", a.Pos, patchNames(a), b.Pos, patchNames(b))
	if a.Effect.Edits == b.Effect.Edits && len(a.Patches) > 0 && len(b.Patches) > 0 {
		return upstream.Undecided, "the patches make the same edits, but in another order or place: " + described
	}
	return upstream.Different, "the patches differ: " + described
}

func patchNames(p *pins.Pin) string {
	var found []string
	for _, patch := range p.Patches {
		found = append(found, patch.File)
	}
	return cmp.Or(strings.Join(found, " and "), "none")
}
