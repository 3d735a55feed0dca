package audit

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
)

// relate compares two pins' revisions and patches. Unless both are the same, it says why.
func (d *Dependency) relate(a, b *pins.Pin, refs *Refs) (upstream.Relation, string) {
	if a.Manifest && b.Manifest && a.Pos == b.Pos && a.Name == b.Name {
		return upstream.Same, "" // one entry serves both builds
	}
	relation, why := d.relateTrees(a, b, refs)
	for _, p := range []*pins.Pin{a, b} {
		if p.ReplacedBy.File != "" {
			return upstream.Undecided, fmt.Sprintf("%s may make the build take other files than %s", p.ReplacedBy, p.Pos)
		}
	}
	for _, p := range []*pins.Pin{a, b} {
		if relation == upstream.Different && p.Use == pins.MaybeUsed {
			return upstream.Undecided, fmt.Sprintf("whether CMake uses %s is not known; if it does, %s", p.Checkout, why)
		}
	}
	return relation, why
}

// relateTrees is relate for two pins that their builds use.
func (d *Dependency) relateTrees(a, b *pins.Pin, refs *Refs) (upstream.Relation, string) {
	relation, why := d.RelateRevisions(a, b, refs)
	// Pins that are paired only by name may be of two projects, so a difference shows nothing.
	hasUnknownProject := a.Project == "" || b.Project == ""
	if hasUnknownProject && relation != upstream.Same {
		return upstream.Undecided, why
	}
	if patches, patchesWhy := relatePatches(a, b); patches > relation {
		return patches, patchesWhy
	}
	return relation, why
}

// RelateRevisions compares what two of the dependency's pins fetch, before any patch. Unless that is
// the same, it says why. If refs is not nil, it asks upstream about what the pins alone do not decide.
func (d *Dependency) RelateRevisions(a, b *pins.Pin, refs *Refs) (upstream.Relation, string) {
	if shareCheckout(a, b) && a.Owner == b.Owner {
		return upstream.Same, ""
	}
	bothHashed := a.Hash.Hex != "" && a.Hash.Algorithm == b.Hash.Algorithm
	sameHash := bothHashed && a.Hash == b.Hash
	sameURL := slices.ContainsFunc(a.Files, func(file string) bool { return slices.Contains(b.Files, file) })
	// Between two URLs of repositories, the revisions decide, since a hash may be left over from another one.
	hashDecides := sameURL || !a.Repository || !b.Repository
	relation, why := upstream.Compare(d.Upstream, a.Revision, b.Revision)
	switch {
	case sameHash && relation == upstream.Different && a.Project == b.Project:
		// Bazel's cache would give the old archive, and a fresh download would fail.
		why = fmt.Sprintf("%s has %s and %s has %s, though with the same hash", a.Pos, a.Version(), b.Pos, b.Version())
		return relation, why
	case sameHash && hashDecides:
		return upstream.Same, ""
	case bothHashed && sameURL:
		return upstream.Different, fmt.Sprintf("%s and %s give one URL different hashes", a.Pos, b.Pos)
	}
	for _, p := range []*pins.Pin{a, b} {
		if doubt := revisionDoubt(p); doubt != "" {
			return upstream.Undecided, p.Pos.String() + ": " + doubt
		}
	}
	if relation == upstream.Undecided && refs != nil {
		relation, why = refs.compareCommits(d, a.Revision, b.Revision, why)
	}
	switch {
	case relation == upstream.Different:
		return relation, fmt.Sprintf("%s: %s has %s, and %s has %s", why, a.Pos, a.Version(), b.Pos, b.Version())
	case relation == upstream.Undecided:
		return relation, why
	case a.IsPrebuilt() != b.IsPrebuilt():
		return upstream.Undecided, "one build takes prebuilt binaries of it"
	case bothHashed && !a.Repository && !b.Repository && path.Base(a.File) == path.Base(b.File):
		return upstream.Different, fmt.Sprintf("%s and %s give one file name different hashes", a.Pos, b.Pos)
	}
	return relation, why
}

// revisionDoubt says why a pin's revision cannot be compared with another, or returns "".
func revisionDoubt(p *pins.Pin) string {
	switch {
	case p.Project == "" && p.Source == pins.Registry:
		return `the upstream of the module is not known; add "# gazelle:lockstep_module ` + p.Module +
			` UPSTREAM" to the root BUILD file`
	case p.Doubt != "":
		return p.Doubt
	case p.Project == "":
		return "its URL names no project"
	case p.Revision.Kind == 0:
		return "its URL names no version, and no hash shows that the files are the same"
	}
	return ""
}

// relatePatches compares what two pins' patches do. Unless that is the same, it says why.
func relatePatches(a, b *pins.Pin) (upstream.Relation, string) {
	// A patch against an untouched tree is a difference, whatever else is done to the patched one.
	isUntouched := func(p *pins.Pin) bool { return len(p.Patches) == 0 && p.PatchDoubt == "" }
	hasPatch := len(a.Patches)+len(b.Patches) > 0
	hasUntouched := isUntouched(a) || isUntouched(b)
	isOneSided := hasPatch && hasUntouched
	for _, p := range []*pins.Pin{a, b} {
		if p.PatchDoubt != "" && !isOneSided {
			return upstream.Undecided, p.Pos.String() + ": " + p.PatchDoubt
		}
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
	var names []string
	for _, patch := range p.Patches {
		names = append(names, patch.File)
	}
	return cmp.Or(strings.Join(names, " and "), "none")
}
