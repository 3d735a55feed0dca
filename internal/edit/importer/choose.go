package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/manifest"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// choose returns the entries for one dependency: one, or one for each of several versions side by side.
func (im *importer) choose(d *audit.Dependency, set pins.Set) []*entry {
	d, aside := im.withoutAside(d, set)
	all := slices.Concat(d.PinsOf(pins.Bazel), d.PinsOf(pins.CMake))
	slices.SortStableFunc(all, func(a, b pins.Pin) int { return cmp.Compare(rank(a), rank(b)) })
	skipped := slices.IndexFunc(all, func(p pins.Pin) bool { return im.whySkipped(d, &p) != "" })
	staying := slices.IndexFunc(all, func(p pins.Pin) bool { return p.Stays != "" })
	var entries []*entry
	switch {
	case len(all) == 0:
	case skipped >= 0:
		im.skipped = append(im.skipped, *about(&all[skipped], im.whySkipped(d, &all[skipped])))
	case staying >= 0:
		im.leave(&entry{}, about(&all[staying], all[staying].Stays))
	case d.HasTooManyPins():
		im.refuse(&entry{}, &all[0], "its upstream has too many pins to compare; remove those that are unused")
	case slices.ContainsFunc(all, func(p pins.Pin) bool { return p.Manifest }):
		entries = im.chooseHeld(d, all)
	default:
		entries = im.chooseNew(d, all)
	}
	for _, e := range entries {
		e.aside = aside
	}
	return entries
}

// whySkipped says why a pin keeps its dependency from needing an import, or returns "".
func (im *importer) whySkipped(d *audit.Dependency, p *pins.Pin) string {
	switch {
	case im.Settings.Packages[p.Name].Ignore || im.Settings.Packages[p.Module].Ignore:
		return "a lockstep_package directive gives it ignore=true; remove that to import it"
	case d.Only == pins.Bazel && p.IsRuleSet():
		return "it is a tool of Bazel's, which CMake has no use for"
	case d.Only == pins.Bazel && p.Module != "":
		return "it is a module that only Bazel has; if CMake needs it too, use `lockstep add`"
	case im.Apply && p.Use == pins.Unused:
		return "no build is seen to use its folder; to import it anyway, leave out --apply"
	}
	return ""
}

// withoutAside judges a dependency without the pins that stay whatever becomes of the others, and returns those too.
func (im *importer) withoutAside(d *audit.Dependency, set pins.Set) (*audit.Dependency, []pins.Pin) {
	rest := slices.DeleteFunc(slices.Clone(d.Pins), im.isAside)
	isCMakes := func(p pins.Pin) bool { return p.System == pins.CMake }
	if !im.Apply || len(rest) == len(d.Pins) || !slices.ContainsFunc(rest, isCMakes) {
		return d, nil
	}
	set.Pins = rest
	judged := audit.Compare(set, im.Refs)
	if len(judged) != 1 {
		return d, nil
	}
	return &judged[0], slices.DeleteFunc(slices.Clone(d.Pins), func(p pins.Pin) bool { return !im.isAside(p) })
}

// chooseHeld returns the entry for a dependency that a manifest has already, if there are pins left to edit.
func (im *importer) chooseHeld(d *audit.Dependency, all []pins.Pin) []*entry {
	held := all[slices.IndexFunc(all, func(p pins.Pin) bool { return p.Manifest })]
	byHand := slices.DeleteFunc(slices.Clone(all), func(p pins.Pin) bool { return p.Manifest || p.KeptFor != "" })
	if !im.Apply || len(byHand) == 0 {
		why := "the manifest has it already"
		if len(byHand) > 0 {
			why += "; --apply replaces the pin at " + byHand[0].Pos.String()
		}
		im.skipped = append(im.skipped, *about(&held, why))
		return nil
	}
	e := im.newEntry(d, byHand)
	e.source = held
	isOtherKey := func(p pins.Pin) bool { return p.Manifest && p.Name != held.Name }
	clusters := d.Clusters(slices.Insert(byHand, 0, held), im.Refs)
	switch {
	case slices.ContainsFunc(all, isOtherKey):
		e.undecided = about(&byHand[0], "the manifest has several keys for its upstream; use one in its place")
	case len(clusters) > 1 && e.prefer == "":
		e.undecided = about(&clusters[1][0], fmt.Sprintf("its pin (%s) is not known to be that of %s (%s); make them alike",
			describe(&clusters[1][0]), held.Pos, describe(&held)))
	default:
		e.giveWay(slices.Concat(clusters[1:]...), &held)
	}
	return []*entry{e}
}

// chooseNew returns the entries for a dependency that no manifest has.
func (im *importer) chooseNew(d *audit.Dependency, all []pins.Pin) []*entry {
	clusters := d.Clusters(all, im.Refs)
	isSettled := d.Verdict == audit.Agree || d.Only != ""
	if !isSettled || !areSideBySide(clusters) {
		return []*entry{im.choosePreferred(d, all)}
	}
	var entries []*entry
	for _, same := range clusters {
		e := im.newEntry(d, same)
		im.setSource(e, d, same)
		entries = append(entries, e)
	}
	return entries
}

// areSideBySide reports whether a build means to have each of some revisions. Those with one name are
// alternatives, and so are a submodule and a download.
func areSideBySide(clusters [][]pins.Pin) bool {
	for i, cluster := range clusters {
		for _, a := range cluster {
			isAlternative := func(b pins.Pin) bool {
				isNamesake := a.System == b.System && strings.EqualFold(a.Name, b.Name)
				isOneASubmodule := (a.Source == pins.Submodule) != (b.Source == pins.Submodule)
				return isNamesake || isOneASubmodule
			}
			if slices.ContainsFunc(slices.Concat(clusters[:i]...), isAlternative) {
				return false
			}
		}
	}
	return true
}

// choosePreferred returns the entry for a dependency whose pins are not known to agree.
// It has the revision of the build that the user prefers. With no such build it is undecided.
func (im *importer) choosePreferred(d *audit.Dependency, all []pins.Pin) *entry {
	e := im.newEntry(d, all)
	wanted := e.prefer
	if d.Only != "" && !im.Apply {
		wanted = d.Only
	}
	i := slices.IndexFunc(all, func(p pins.Pin) bool { return p.System == wanted })
	if i < 0 {
		im.leaveUndecided(e, d, all)
		return e
	}
	preferred := all[i]
	// The other build's pin may be the only one with a URL for the chosen revision.
	clusters := d.Clusters(slices.Concat(all[i:i+1], all[:i], all[i+1:]), im.Refs)
	im.setSource(e, d, clusters[0])
	e.giveWay(slices.Concat(clusters[1:]...), &preferred)
	return e
}

// leaveUndecided deals with an entry between whose pins the user has not chosen.
func (im *importer) leaveUndecided(e *entry, d *audit.Dependency, all []pins.Pin) {
	e.source = all[0]
	doubtful := slices.IndexFunc(all, func(p pins.Pin) bool { return doubtOf(&p) != "" })
	name := nameOf(e.place())
	switch {
	case doubtful >= 0 && d.Verdict != audit.Differ && !im.Apply:
		im.leave(e, about(&all[doubtful], doubtOf(&all[doubtful])+declarePlainly))
	case !im.Apply:
		e.isLeft = true
		im.Diagnostics.Errorf(all[0].Pos, d.Upstream,
			"the builds are not known to agree (%s); pass --prefer bazel or --prefer cmake", d.Reason)
	case d.Only != "":
		e.undecided = about(&all[0], fmt.Sprintf("its pins are not known to agree; make them alike, or pass "+
			"--prefer %s=%s to take this one (%s)", name, d.Only, describe(&all[0])))
	default:
		e.undecided = about(e.place(), fmt.Sprintf("%s; pass --prefer %s=bazel or --prefer %[2]s=cmake", d.Reason, name))
	}
}

// giveWay records that some pins are replaced by another revision.
func (e *entry) giveWay(losers []pins.Pin, winner *pins.Pin) {
	for _, p := range losers {
		e.losers = append(e.losers, p.Pos)
		e.choices = append(e.choices, *about(&p, fmt.Sprintf(
			"its pin (%s) gives way to the one at %s (%s); test the build", describe(&p), winner.Pos, describe(winner))))
	}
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
// Those that the root does not lead to come later, and a submodule is last, since a download may have a tag.
func rank(p pins.Pin) int {
	const later = 1000
	depth := strings.Count(p.Pos.File, "/")
	switch {
	case strings.HasSuffix(p.Pos.File, "MODULE.bazel"):
		return -1
	case p.Source == pins.Submodule:
		return 2 * later
	case p.Unreachable:
		return later + depth
	}
	return depth
}

// newEntry returns an entry that replaces some of a dependency's pins, and those that they make the build ignore.
func (im *importer) newEntry(d *audit.Dependency, replaces []pins.Pin) *entry {
	e := &entry{replaces: slices.Clone(replaces), prefer: im.preference(d)}
	for _, p := range d.Pins {
		if p.Shadowed() && slices.ContainsFunc(replaces, func(q pins.Pin) bool { return q.Pos == p.ShadowedBy }) {
			e.replaces = append(e.replaces, p)
		}
	}
	for i, p := range slices.Backward(replaces) {
		if p.System == pins.CMake {
			e.cmake = &e.replaces[i]
		} else {
			e.bazel = &e.replaces[i]
		}
		if p.Module != "" {
			e.module = &e.replaces[i]
		}
	}
	return e
}

// setSource gives an entry the best of some pins of one revision, or leaves it if no manifest can hold that.
func (im *importer) setSource(e *entry, d *audit.Dependency, same []pins.Pin) {
	e.source = slices.MinFunc(same, func(a, b pins.Pin) int { return cmp.Compare(im.penalty(e, &a), im.penalty(e, &b)) })
	if e.source.Source == pins.Registry && e.cmake != nil && e.source.Doubt == "" {
		cloneModule(e)
	}
	p := &e.source
	// A commit has no version of its own, but another pin may have its tag.
	e.version = versionNumber(p)
	for _, other := range same {
		if e.version == manifest.UnknownVersion {
			e.version = versionNumber(&other)
		}
	}
	url := urlOf(p)
	secret := forge.SecretIn(url)
	deep := slices.IndexFunc(e.replaces, func(p pins.Pin) bool { return !stripsTopFolder(&p) })
	switch {
	case obstacle(p) != "":
		im.leave(e, about(p, obstacle(p)))
	case deep >= 0 && d.Only != "":
		im.leave(e, about(&e.replaces[deep], "its strip_prefix goes below the top folder"+stripOnlyTop))
	case deep >= 0:
		im.refuse(e, &e.replaces[deep], "its strip_prefix goes below the top folder, which no manifest can say, "+
			"so its labels would change"+stripOnlyTop)
	case p.Source != pins.Archive && !im.format.holdsGit:
		im.refuse(e, p, "a cpmfile.json holds no git source, and an archive may have other files; "+
			"import to a versions.json")
	case secret != "":
		im.refuse(e, p, "its URL has "+secret+", which does not belong in a manifest; use .netrc or a git credential helper")
	case strings.ContainsFunc(url+p.Version(), isSpecial):
		im.refuse(e, p, `its URL or tag has white space or one of "$#\", which a manifest does not take as text; `+
			"use one without, or keep the pin")
	}
}

// isSpecial reports whether a manifest would take a character for more than text.
func isSpecial(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`$#\`, r) }
