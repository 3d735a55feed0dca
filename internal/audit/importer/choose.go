package importer

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// An entry is one key of the new manifest.
type entry struct {
	key string
	// repo is the name of its Bazel repository.
	repo string
	// source is the pin that says what to fetch.
	source pins.Pin
	// bazel and cmake are the pins that say how each build uses it. One of them may be nil.
	bazel, cmake *pins.Pin
	// replaces holds all the declarations that the entry stands for.
	replaces []pins.Pin
	// build is what carries over of how CMake builds it.
	build pins.Build
}

// nameOf returns the name by which messages know a pin.
func nameOf(p *pins.Pin) string { return partial.Show(cmp.Or(p.Name, p.Module)) }

// choose returns the entries for one dependency: one, or one for each of several versions side by side.
func (im *importer) choose(d *audit.Dependency) []*entry {
	all := slices.Concat(d.PinsOf(pins.Bazel), d.PinsOf(pins.CMake))
	slices.SortStableFunc(all, func(a, b pins.Pin) int { return cmp.Compare(rank(a), rank(b)) })
	needsNoImport := func(p pins.Pin) bool {
		belongsToBazel := p.Module != "" || p.IsRuleSet()
		staysInBazel := d.Only == pins.Bazel && belongsToBazel
		return p.Manifest || staysInBazel || im.Settings.Packages[p.Name].Ignore || im.Settings.Packages[p.Module].Ignore
	}
	staying := slices.IndexFunc(all, func(p pins.Pin) bool { return p.Stays != "" })
	switch {
	case len(all) == 0 || slices.ContainsFunc(all, needsNoImport):
		return nil
	case staying >= 0:
		im.leave(&all[staying], all[staying].Stays)
		return nil
	case d.HasTooManyPins():
		im.refuse(&all[0], "its upstream has too many pins to compare")
		return nil
	case d.Verdict == audit.Agree || d.Only != "":
		var entries []*entry
		for _, same := range d.Clusters(all, im.Refs) {
			entries = append(entries, im.entryOf(d, same, same)...)
		}
		return entries
	}
	return im.choosePreferred(d, all)
}

// choosePreferred returns the entry for a dependency on which the builds are not known
// to agree. It has the revision of the build that the user prefers. With no such build there is none.
func (im *importer) choosePreferred(d *audit.Dependency, all []pins.Pin) []*entry {
	i := slices.IndexFunc(all, func(p pins.Pin) bool { return p.System == im.Prefer })
	if i < 0 {
		doubtful := slices.IndexFunc(all, func(p pins.Pin) bool { return doubtOf(&p) != "" })
		if doubtful >= 0 && d.Verdict != audit.Differ {
			im.leave(&all[doubtful], doubtOf(&all[doubtful]))
		} else {
			im.Diagnostics.Errorf(all[0].Pos, d.Upstream,
				"the builds are not known to agree (%s); pass --prefer bazel or --prefer cmake", d.Reason)
		}
		return nil
	}
	preferred := all[i]
	others := slices.DeleteFunc(slices.Clone(all), func(p pins.Pin) bool {
		return p.Pos == preferred.Pos && p.Name == preferred.Name
	})
	// The other build's pin may be the only one with a URL for the chosen revision.
	clusters := d.Clusters(slices.Insert(others, 0, preferred), im.Refs)
	entries := im.entryOf(d, clusters[0], all)
	if entries != nil {
		for _, p := range slices.Concat(clusters[1:]...) {
			im.lose(&p, "its pin (%s) gives way to the one at %s (%s)", describe(&p), preferred.Pos, describe(&preferred))
		}
	}
	return entries
}

// describe returns a pin's version, and what is known of its patches.
func describe(p *pins.Pin) string {
	switch {
	case p.PatchDoubt != "":
		return p.ShortVersion() + ", where " + p.PatchDoubt
	case len(p.Patches) > 0:
		return p.ShortVersion() + ", patched"
	}
	return p.ShortVersion()
}

// rank is lowest for a pin in MODULE.bazel, which Bazel prefers, and then for the files nearest to the root.
func rank(p pins.Pin) int {
	if strings.HasSuffix(p.Pos.File, "MODULE.bazel") {
		return -1
	}
	return strings.Count(p.Pos.File, "/")
}

// entryOf makes an entry from pins of one revision, to replace the given ones.
// It returns that entry, or none if the pins must be left as they are.
func (im *importer) entryOf(d *audit.Dependency, same, replaces []pins.Pin) []*entry {
	e := &entry{replaces: replaces}
	for i, p := range slices.Backward(replaces) {
		if p.System == pins.Bazel {
			e.bazel = &replaces[i]
		} else {
			e.cmake = &replaces[i]
		}
	}
	e.source = slices.MinFunc(same, func(a, b pins.Pin) int { return cmp.Compare(im.penalty(&a), im.penalty(&b)) })
	if e.source.Source == pins.Registry && e.cmake != nil && e.source.Doubt == "" {
		im.cloneModule(e)
	}
	p := &e.source
	if cause := obstacle(p); cause != "" {
		im.leave(p, cause)
		return nil
	}
	url := urlOf(p)
	secret := forge.SecretIn(url)
	stripsTooMuch := e.bazel != nil && !stripsTopFolder(e.bazel)
	switch {
	case stripsTooMuch && d.Only != "":
		im.leave(e.bazel, "its strip_prefix goes below the top folder")
		return nil
	case stripsTooMuch:
		im.refuse(e.bazel, "its strip_prefix goes below the top folder, which no manifest can say, "+
			"so its labels would change")
	case p.Source != pins.Archive && !im.format.holdsGit:
		im.refuse(p, "a cpmfile.json holds no git source, and an archive may have other files; import to a versions.json")
	case secret != "":
		im.refuse(p, "its URL has "+secret+", which does not belong in a manifest; use .netrc or a git credential helper")
	case strings.ContainsFunc(url+p.Version(), isSpecial):
		im.refuse(p, `its URL or tag has white space or one of "$#\", which a manifest does not take as text`)
	}
	return []*entry{e}
}

// isSpecial reports whether a manifest would take a character for more than text.
func isSpecial(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`$#\`, r) }
