package importer

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// An entry is one key of the new manifest.
type entry struct {
	key, repo string
	// source is the pin that says what to fetch.
	source pins.Pin
	// bazel and cmake are the pins that say how each build uses it. Either may be nil.
	bazel, cmake *pins.Pin
	// replaces holds all the declarations that the entry stands for.
	replaces []pins.Pin
	// build is what carries over of how CMake builds it.
	build pins.Build
}

func nameOf(p *pins.Pin) string { return partial.Show(cmp.Or(p.Name, p.Module)) }

// choose returns the entries for one dependency: one, or one for each of several versions side by side.
func (im *importer) choose(d *audit.Dependency) []*entry {
	live := slices.Concat(d.PinsOf(pins.Bazel), d.PinsOf(pins.CMake))
	slices.SortStableFunc(live, importance)
	ignored := func(p pins.Pin) bool {
		return im.Settings.Packages[p.Name].Ignore || im.Settings.Packages[p.Module].Ignore
	}
	switch {
	case len(live) == 0 || slices.ContainsFunc(live, ignored) || slices.ContainsFunc(live, func(p pins.Pin) bool { return p.Manifest }):
		return nil
	case d.Only == pins.Bazel && slices.ContainsFunc(live, func(p pins.Pin) bool { return p.Module != "" || p.IsRuleSet() }):
		return nil // these belong in Bazel's own files
	case d.HasTooManyPins():
		im.refuse(&live[0], "its upstream has too many pins to compare")
		return nil
	case d.Verdict == audit.Agree || d.Only != "":
		var entries []*entry
		for _, same := range d.Clusters(live, im.Refs) {
			entries = append(entries, im.entryOf(d, same, same)...)
		}
		return entries
	}
	preferred := slices.DeleteFunc(slices.Clone(live), func(p pins.Pin) bool { return p.System != im.Prefer })
	if len(preferred) == 0 {
		if i := slices.IndexFunc(live, func(p pins.Pin) bool { return p.Doubt+p.PatchDoubt != "" }); i >= 0 && d.Verdict != audit.Differ {
			im.lose(&live[i], "left as it is, since %s", cmp.Or(live[i].Doubt, live[i].PatchDoubt))
		} else {
			im.Diagnostics.Errorf(live[0].Pos, d.Upstream, "the builds are not known to agree (%s); pass --prefer bazel or --prefer cmake", d.Reason)
		}
		return nil
	}
	// The other build's pin may be the only one with a URL for the chosen revision.
	clusters := d.Clusters(slices.Concat(preferred[:1], slices.DeleteFunc(slices.Clone(live), func(p pins.Pin) bool {
		return p.Pos == preferred[0].Pos && p.Name == preferred[0].Name
	})), im.Refs)
	entries := im.entryOf(d, clusters[0], live)
	for _, p := range slices.Concat(clusters[1:]...) {
		if entries != nil {
			im.lose(&p, "its pin (%s) gives way to the one at %s (%s)", describe(&p), preferred[0].Pos, describe(&preferred[0]))
		}
	}
	return entries
}

func describe(p *pins.Pin) string {
	switch {
	case p.PatchDoubt != "":
		return p.ShortVersion() + ", where " + p.PatchDoubt
	case len(p.Patches) > 0:
		return p.ShortVersion() + ", patched"
	}
	return p.ShortVersion()
}

// importance puts first MODULE.bazel, which Bazel prefers, and the files nearest to the root.
func importance(a, b pins.Pin) int {
	rank := func(p pins.Pin) int {
		if strings.HasSuffix(p.Pos.File, "MODULE.bazel") {
			return -1
		}
		return strings.Count(p.Pos.File, "/")
	}
	return cmp.Compare(rank(a), rank(b))
}

// entryOf makes an entry from pins of one revision, to replace the given ones.
func (im *importer) entryOf(d *audit.Dependency, same, replaces []pins.Pin) []*entry {
	e := &entry{replaces: replaces}
	for i, p := range slices.Backward(replaces) {
		if p.System == pins.Bazel {
			e.bazel = &replaces[i]
		} else {
			e.cmake = &replaces[i]
		}
	}
	e.source = slices.MinFunc(same, func(a, b pins.Pin) int { return cmp.Compare(im.unfitness(&a), im.unfitness(&b)) })
	if e.source.Source == pins.Registry && e.cmake != nil && e.source.Doubt == "" {
		im.cloneModule(e)
	}
	p := &e.source
	switch cause := obstacle(p); {
	case cause != "":
		im.lose(p, "left as it is, since %s", cause)
		return nil
	case e.bazel != nil && !stripsTopFolder(e.bazel) && d.Only != "":
		im.lose(e.bazel, "left as it is, since its strip_prefix goes below the top folder")
		return nil
	case e.bazel != nil && !stripsTopFolder(e.bazel):
		im.refuse(e.bazel, "its strip_prefix goes below the top folder, which no manifest can say, so its labels would change")
	case p.Source != pins.Archive && !im.format.holdsGit:
		im.refuse(p, "a cpmfile.json holds no git source, and an archive may have other files; import to a versions.json")
	case forge.SecretIn(urlOf(p)) != "":
		im.refuse(p, "its URL has "+forge.SecretIn(urlOf(p))+", which does not belong in a manifest; use .netrc or a git credential helper")
	case strings.ContainsFunc(urlOf(p)+p.Version(), func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`$#\`, r) }):
		im.refuse(p, `its URL or tag has white space or one of "$#\", which a manifest does not take as text`)
	}
	return []*entry{e}
}

func (im *importer) refuse(p *pins.Pin, cause string) {
	im.Diagnostics.Errorf(p.Pos, nameOf(p), "%s. To leave it out, add \"# gazelle:lockstep_package %s ignore=true\" to the root BUILD file", cause, quote(nameOf(p)))
}
