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
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
)

// A Verdict is the outcome for one dependency.
type Verdict string

// The verdicts.
const (
	Agree   Verdict = "agree"
	Differ  Verdict = "differ"
	Unknown Verdict = "unknown"
)

var verdicts = map[upstream.Relation]Verdict{upstream.Same: Agree, upstream.Undecided: Unknown, upstream.Different: Differ}

// A Dependency is one upstream with all its pins.
type Dependency struct {
	Upstream string
	Pins     []pins.Pin
	Verdict  Verdict
	// Reason explains any verdict but Agree.
	Reason string
	Notes  []string
	// Only is set if just one build has the dependency. The verdict is then Unknown.
	Only pins.System
	// Waiver is the reason for which a difference is accepted.
	Waiver string
}

// Fails reports whether the dependency differs without a waiver.
func (d *Dependency) Fails() bool { return d.Verdict == Differ && d.Waiver == "" }

// PinsOf returns the pins that a build uses.
func (d *Dependency) PinsOf(system pins.System) []pins.Pin {
	return slices.DeleteFunc(slices.Clone(d.Pins), func(p pins.Pin) bool { return p.System != system || p.Shadowed() })
}

// Compare returns the dependencies, sorted by upstream. If refs is nil, a tag is not compared with a commit.
func Compare(set pins.Set, refs *Refs) []Dependency {
	dependencies := Group(set.Pins)
	for i := range dependencies {
		d := &dependencies[i]
		d.judge(refs)
		d.doubt(set.Gaps)
	}
	noteNamesakes(dependencies)
	return dependencies
}

// doubt takes back a verdict that the unread part of a file may change.
func (d *Dependency) doubt(gaps []pins.Gap) {
	for _, gap := range gaps {
		if (d.Verdict == Agree || d.Only != "" || d.Verdict == Differ && gap.Unfinished) && strings.Contains(gap.Text, path.Base(d.Upstream)) {
			d.Verdict, d.Only, d.Reason = Unknown, "", gap.Pos.String()+" may pin it too, and was not read to its end"
		}
	}
}

// maxPins bounds the pins of one upstream, each of which is compared with each other.
const maxPins = 200

// HasTooManyPins reports whether the dependency has too many pins to compare.
func (d *Dependency) HasTooManyPins() bool { return len(d.Pins) > maxPins }

func (d *Dependency) judge(refs *Refs) {
	bazel, cmake := d.PinsOf(pins.Bazel), d.PinsOf(pins.CMake)
	for _, p := range d.Pins {
		if p.Shadowed() && !d.HasTooManyPins() {
			d.note("%s is ignored, since %s declares the name first", p.Pos, p.ShadowedBy)
		}
	}
	if len(bazel) == 0 || len(cmake) == 0 {
		d.Verdict, d.Only = Unknown, d.Pins[0].System
		if len(cmake) > 0 {
			d.Only = pins.CMake
		}
		d.Reason = "only " + d.Only.Title() + " pins it"
		// The other build may have it under another name.
		if p := d.Pins[0]; d.Upstream == p.Upstream() && p.Project == "" && p.Doubt != "" && p.Module == "" {
			d.Only, d.Reason = "", p.Pos.String()+": "+p.Doubt
		}
		if relation, why := d.within(slices.Concat(bazel, cmake), nil); relation == upstream.Different {
			d.note("%s", why)
		}
		return
	}

	if d.HasTooManyPins() {
		d.Verdict, d.Reason = Unknown, fmt.Sprintf("it has more than the limit of %d pins", maxPins)
		return
	}

	relation, reason := upstream.Same, ""
	matched := map[*pins.Pin]bool{}
	for i := range bazel {
		for j := range cmake {
			a, b := &bazel[i], &cmake[j]
			r, why := d.relate(a, b, refs)
			if r == upstream.Same {
				matched[a], matched[b] = true, true
				d.noteSources(a, b)
			} else if r > relation {
				relation, reason = r, why
			}
		}
	}
	if relation != upstream.Same && len(matched) == len(bazel)+len(cmake) && namedApart(bazel) && namedApart(cmake) {
		relation, reason = upstream.Same, ""
		d.note("both builds have the same versions side by side")
	}
	// If one build has two revisions, the other cannot match both, whichever it has.
	for _, side := range [][]pins.Pin{bazel, cmake} {
		if r, why := d.within(side, refs); relation == upstream.Undecided && r == upstream.Different && (len(bazel) == 1 || len(cmake) == 1) {
			relation, reason = r, why
		}
	}
	d.Verdict, d.Reason = verdicts[relation], reason
}

// within finds two pins of one build that differ.
func (d *Dependency) within(side []pins.Pin, refs *Refs) (upstream.Relation, string) {
	for i := range side[:min(len(side), maxPins)] {
		for j := range i {
			if relation, why := d.relate(&side[j], &side[i], refs); relation == upstream.Different {
				return relation, why
			}
		}
	}
	return upstream.Undecided, ""
}

// namedApart reports whether a build can have all of these pins at once.
func namedApart(side []pins.Pin) bool {
	seen := map[string]bool{}
	for _, p := range side {
		// MODULE.bazel and WORKSPACE are alternatives.
		if seen[strings.ToLower(p.Name)] || (p.Module == "") != (side[0].Module == "") {
			return false
		}
		seen[strings.ToLower(p.Name)] = true
	}
	return true
}

func (d *Dependency) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(d.Notes, text) {
		d.Notes = append(d.Notes, text)
	}
}

// noteSources says how two pins of one revision may still give different files.
func (d *Dependency) noteSources(bazel, cmake *pins.Pin) {
	isClone := func(p *pins.Pin) bool { return p.Source == pins.Clone || p.Source == pins.Submodule }
	switch {
	case bazel.Source == pins.Registry:
		d.note("the registry may add patches, and another module may raise the version")
	case isClone(bazel) != isClone(cmake):
		d.note("one build clones it and the other unpacks an archive")
	case isClone(bazel) && bazel.NoSubmodules != cmake.NoSubmodules:
		d.note("only one build fetches its submodules, if it has any")
	case bazel.File != cmake.File && (bazel.Hash != cmake.Hash || bazel.Hash.Hex == ""):
		d.note("the builds download different archives of it")
	}
}

// noteNamesakes points out what may be a fork, which is never paired with its origin.
func noteNamesakes(dependencies []Dependency) {
	byName := map[string][]*Dependency{}
	for i := range dependencies {
		if d := &dependencies[i]; d.Only != "" {
			byName[path.Base(d.Upstream)] = append(byName[path.Base(d.Upstream)], d)
		}
	}
	for _, namesakes := range byName {
		for _, d := range namesakes {
			if i := slices.IndexFunc(namesakes, func(other *Dependency) bool { return other.Only != d.Only }); i >= 0 {
				d.note("%s pins %s, which may be a fork or a mirror", namesakes[i].Only.Title(), namesakes[i].Upstream)
			}
		}
	}
}
