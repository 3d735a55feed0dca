// Package audit pairs a project's Bazel pins with its CMake pins, and says of
// each dependency whether the two builds agree. A wrong verdict is worse than
// none, so whatever cannot be shown either way is unknown, with the reason.
package audit

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
)

// A Verdict is the outcome for one dependency.
type Verdict string

const (
	// Agree means that both builds fetch the same revision, and patch it in the same way.
	Agree Verdict = "agree"
	// Differ means that the revisions, the hashes or the patches are shown to be different.
	Differ Verdict = "differ"
	// Unknown means that neither can be shown, or that only one build has the dependency.
	Unknown Verdict = "unknown"
)

var verdicts = map[upstream.Relation]Verdict{
	upstream.Same:      Agree,
	upstream.Undecided: Unknown,
	upstream.Different: Differ,
}

// A Dependency is one upstream with all its pins.
type Dependency struct {
	Upstream string
	// Pins has at least one, and Bazel's come first. It includes those that are ignored.
	Pins    []pins.Pin
	Verdict Verdict
	// Reason explains any verdict but Agree.
	Reason string
	// Notes are remarks that do not change the verdict. None is repeated.
	Notes []string
	// Only is set if just one build has the dependency. The verdict is then Unknown.
	Only pins.System
	// Waiver is the reason for which a difference is accepted, or "".
	Waiver string
}

// IsUnsettled reports whether both builds have the dependency, and neither agreement nor a waiver settles it.
func (d *Dependency) IsUnsettled() bool { return d.Verdict != Agree && d.Only == "" && d.Waiver == "" }

// PinsOf returns a copy of the pins that a build uses, which leaves out the ignored ones.
func (d *Dependency) PinsOf(system pins.System) []pins.Pin {
	return slices.DeleteFunc(slices.Clone(d.Pins), func(p pins.Pin) bool { return p.System != system || d.Ignores(&p) })
}

// Ignores reports whether one of the pins has no part in the verdict: it is shadowed, or it is
// an unused submodule and the dependency has another pin by which to list it.
func (d *Dependency) Ignores(p *pins.Pin) bool {
	if p.Use == pins.Unused {
		return slices.ContainsFunc(d.Pins, func(other pins.Pin) bool { return other.Use != pins.Unused })
	}
	return p.Shadowed()
}

// maxPins bounds the pins of one upstream, each of which is compared with each other.
const maxPins = 200

// HasTooManyPins reports whether the dependency has too many pins to compare.
func (d *Dependency) HasTooManyPins() bool { return len(d.Pins) > maxPins }

// Compare groups the pins, and returns the dependencies with their verdicts, sorted by upstream.
// If refs is nil, it uses no network, and a tag is not compared with a commit.
func Compare(set pins.Set, refs *Refs) []Dependency {
	dependencies := Group(set.Pins)
	strays := map[string][]pins.Stray{}
	for _, stray := range set.Strays {
		strays[stray.Project] = append(strays[stray.Project], stray)
	}
	for i := range dependencies {
		d := &dependencies[i]
		d.judge(refs)
		d.allowForGaps(set.Gaps)
		d.allowForStrays(strays[d.Upstream])
	}
	notePossibleForks(dependencies)
	return dependencies
}

// allowForGaps takes back a verdict that the unread part of a file may change.
func (d *Dependency) allowForGaps(gaps []pins.Gap) {
	for _, gap := range gaps {
		// One more pin cannot undo a difference, but an override of one that was read can.
		mayBeOverridden := d.Verdict == Differ && gap.Unfinished
		mayChange := d.Verdict == Agree || d.Only != "" || mayBeOverridden
		if mayChange && strings.Contains(gap.Text, path.Base(d.Upstream)) {
			d.Verdict = Unknown
			d.Only = ""
			d.Reason = gap.Pos.String() + " may pin it too, and was not read to its end"
		}
	}
}

// allowForStrays takes back a verdict that one more pin may change. The strays are of the dependency's upstream.
func (d *Dependency) allowForStrays(strays []pins.Stray) {
	for _, stray := range strays {
		isOtherBuilds := d.Only != "" && d.Only != stray.System
		if d.Verdict == Agree || isOtherBuilds {
			d.Verdict = Unknown
			d.Only = ""
			d.Reason = stray.Pos.String() + " has its URL, and may pin it in a way that is not followed"
		}
	}
}

// judge sets the verdict, with its reason and its notes.
func (d *Dependency) judge(refs *Refs) {
	for _, p := range d.Pins {
		switch {
		case d.HasTooManyPins():
		case p.IsRedeclared:
			d.note("%s is ignored, since %s declares the name again", p.Pos, p.ShadowedBy)
		case p.Shadowed():
			d.note("%s is ignored, since %s declares the name first", p.Pos, p.ShadowedBy)
		case p.Use == pins.Unused:
			d.note("no CMake file is seen to use the submodule %s", p.Checkout)
		}
	}
	bazel := d.PinsOf(pins.Bazel)
	cmake := d.PinsOf(pins.CMake)
	d.Verdict = Unknown
	switch {
	case len(bazel) == 0 || len(cmake) == 0:
		d.judgeOneBuild(slices.Concat(bazel, cmake))
	case d.HasTooManyPins():
		d.Reason = fmt.Sprintf("it has more than the limit of %d pins", maxPins)
	default:
		d.judgeBothBuilds(bazel, cmake, refs)
	}
}

// judgeOneBuild describes a dependency that at most one build uses. used are that build's pins.
func (d *Dependency) judgeOneBuild(used []pins.Pin) {
	first := d.Pins[0]
	d.Only = first.System
	if len(used) > 0 {
		d.Only = used[0].System
	}
	d.Reason = "only " + d.Only.Title() + " pins it"
	// If its upstream is not known, the other build may have it under another name.
	mayBeElsewhere := first.Module == "" && first.Use != pins.Unused
	if d.Upstream == first.Upstream() && first.Project == "" && first.Doubt != "" && mayBeElsewhere {
		d.Only = ""
		d.Reason = first.Pos.String() + ": " + first.Doubt
	}
	if why, found := d.findDifference(used, nil); found {
		d.note("%s", why)
	}
}

// judgeBothBuilds compares each of Bazel's pins with each of CMake's. The worst pair gives the verdict.
func (d *Dependency) judgeBothBuilds(bazel, cmake []pins.Pin, refs *Refs) {
	worst := upstream.Same
	matched := map[*pins.Pin]bool{}
	for i := range bazel {
		for j := range cmake {
			a := &bazel[i]
			b := &cmake[j]
			relation, why := d.relate(a, b, refs)
			if relation == upstream.Same {
				matched[a] = true
				matched[b] = true
				d.noteSources(a, b)
			} else if relation > worst {
				worst = relation
				d.Reason = why
			}
		}
	}
	if worst != upstream.Same && len(matched) == len(bazel)+len(cmake) && canCoexist(bazel) && canCoexist(cmake) {
		worst = upstream.Same
		d.Reason = ""
		d.note("both builds have the same versions side by side")
	}
	// If one build has two revisions, the other's only pin cannot match both, whichever it is.
	hasSinglePin := len(bazel) == 1 || len(cmake) == 1
	for _, side := range [][]pins.Pin{bazel, cmake} {
		if why, found := d.findDifference(side, refs); found && worst == upstream.Undecided && hasSinglePin {
			worst = upstream.Different
			d.Reason = why
		}
	}
	d.Verdict = verdicts[worst]
}

// findDifference looks for two pins of one build that differ, and says how they do.
func (d *Dependency) findDifference(side []pins.Pin, refs *Refs) (why string, found bool) {
	for i := range min(len(side), maxPins) {
		for j := range i {
			if relation, why := d.relate(&side[j], &side[i], refs); relation == upstream.Different {
				return why, true
			}
		}
	}
	return "", false
}

// canCoexist reports whether a build can have all of these pins at once, which takes a name for each.
func canCoexist(side []pins.Pin) bool {
	seen := map[string]bool{}
	for _, p := range side {
		name := strings.ToLower(p.Name)
		// MODULE.bazel and WORKSPACE are alternatives, so all of the pins must be modules, or none.
		if seen[name] || (p.Module == "") != (side[0].Module == "") {
			return false
		}
		seen[name] = true
	}
	return true
}

// note adds a note, unless the dependency has it already.
func (d *Dependency) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(d.Notes, text) {
		d.Notes = append(d.Notes, text)
	}
}

// noteSources says how two pins of one revision may still give different files.
func (d *Dependency) noteSources(bazel, cmake *pins.Pin) {
	sameHash := bazel.Hash == cmake.Hash && bazel.Hash.Hex != ""
	switch {
	case shareCheckout(bazel, cmake):
		d.note("both builds use the folder %s", bazel.Checkout)
	case bazel.Source == pins.Registry:
		d.note("the registry may add patches, and another module may raise the version")
	case isCloned(bazel) != isCloned(cmake):
		d.note("one build clones it and the other unpacks an archive")
	case isCloned(bazel) && bazel.NoSubmodules != cmake.NoSubmodules:
		d.note("only one build fetches its submodules, if it has any")
	case bazel.File != cmake.File && !sameHash:
		d.note("the builds download different archives of it")
	}
}

func shareCheckout(a, b *pins.Pin) bool { return a.Checkout != "" && a.Checkout == b.Checkout }

func isCloned(p *pins.Pin) bool { return p.Source == pins.Clone || p.Source == pins.Submodule }

// notePossibleForks points out two upstreams of one name, of which each build has
// one. They are not paired, since a fork may differ from its origin at any tag.
func notePossibleForks(dependencies []Dependency) {
	byName := map[string][]*Dependency{}
	for i := range dependencies {
		if d := &dependencies[i]; d.Only != "" {
			name := path.Base(d.Upstream)
			byName[name] = append(byName[name], d)
		}
	}
	for _, sameName := range byName {
		for _, d := range sameName {
			if i := slices.IndexFunc(sameName, func(other *Dependency) bool { return other.Only != d.Only }); i >= 0 {
				d.note("%s pins %s, which may be a fork or a mirror", sameName[i].Only.Title(), sameName[i].Upstream)
			}
		}
	}
}
