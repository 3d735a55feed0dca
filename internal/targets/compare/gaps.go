package compare

import (
	"fmt"
	"slices"
	"strings"
)

// addGap lists something that was not compared: the source of a unit, or with no unit a whole package.
func (r *reporter) addGap(pkg *Package, u *unit, reason string, fails bool) {
	gap := &Gap{Package: pkg.name(), Reason: reason}
	var files []string
	if u != nil {
		files = []string{u.source.path}
	}
	if fails {
		gap.Waiver = r.waiverFor(pkg, cause{}, files)
		gap.Fails = gap.Waiver == ""
		r.tallies[pkg].mark(gap.Waiver)
	}
	i := slices.IndexFunc(r.Gaps, func(other *Gap) bool {
		return other.Package == gap.Package && other.Reason == reason && other.Waiver == gap.Waiver
	})
	if i < 0 {
		r.Gaps = append(r.Gaps, gap)
	} else {
		gap = r.Gaps[i]
	}
	if u != nil && !slices.Contains(gap.Sources, sourceOf(u)) {
		gap.Sources = append(gap.Sources, sourceOf(u))
	}
}

// cannotAnalyse comes before Bazel's errors.
const cannotAnalyse = "Bazel cannot analyse its libraries:\n"

// addUnpaired lists the units of the libraries that only one build has. That fails if the project uses
// the library and the builds share no source of the package, or if Bazel may have it and cannot say.
func (r *reporter) addUnpaired(p *pairing, bazel *BazelBuild) {
	harmless := slices.Clone(p.variants)
	for _, u := range p.unpaired {
		other := u.side.other()
		isAlone := !p.compared[u.owner()]
		isNeeded := isAlone || u.isLinked
		switch errors := bazel.errorsOf(u.owner()); {
		case other == bazelSide && errors != "" && isNeeded:
			r.addGap(u.owner(), u, cannotAnalyse+errors, true)
		case isAlone && u.isLinked:
			reason := fmt.Sprintf("the project uses %s's %s, and %s compiles none of its sources", u.side, u.name, other)
			if other == bazelSide {
				reason += "; run `lockstep targets " + u.owner().Name + "`"
			}
			r.addGap(u.owner(), u, reason, true)
		default:
			harmless = append(harmless, u)
		}
	}
	r.addSingleLibraries(harmless)
}

// addSingleLibraries lists some units in one gap for each package and build, which names their libraries.
func (r *reporter) addSingleLibraries(units []*unit) {
	type owner struct {
		pkg  *Package
		side side
	}
	names := map[owner][]string{}
	for _, u := range units {
		if key := (owner{u.owner(), u.side}); !slices.Contains(names[key], u.name) {
			names[key] = append(names[key], u.name)
			slices.Sort(names[key])
		}
	}
	for _, u := range units {
		list := strings.Join(names[owner{u.owner(), u.side}], ", ")
		r.addGap(u.owner(), u, fmt.Sprintf("%s has no library like %s's %s", u.side.other(), u.side, list), false)
	}
}

// addSilentPackages lists the packages of which the report says nothing yet, and warns of the others' idle waivers.
func (r *reporter) addSilentPackages(packages []*Package, bazel *BazelBuild) {
	for _, pkg := range packages {
		tally := r.tallies[pkg]
		isUnread := slices.ContainsFunc(r.unread, func(visible map[*Package]bool) bool { return visible[pkg] })
		switch errors := bazel.errorsOf(pkg); {
		case pkg.FromSystem:
			r.addGap(pkg, nil, "CMake takes it from the system", false)
			continue
		case pkg.CMakeDir == "":
			r.addGap(pkg, nil, "CMake does not use it", false)
			continue
		case tally.Sources+tally.Users > 0 || tally.Fails || tally.Waived:
		case errors != "":
			r.addGap(pkg, nil, cannotAnalyse+errors, true)
		case isUnread:
			r.addGap(pkg, nil, "the project's sources that may include it cannot be read", true)
		default:
			r.addGap(pkg, nil, "the builds share no source of it, and no source of the project that includes it", false)
		}
		r.warnOfIdleWaivers(pkg)
	}
}

// addProjectGaps lists the project's rules that Bazel cannot analyse, and fails a run that has compared nothing.
func (r *reporter) addProjectGaps(bazel *BazelBuild) {
	for _, label := range bazel.failed {
		r.addGap(nil, nil, "Bazel cannot analyse "+strings.TrimLeft(label, "@")+"; see why with `bazel build`", false)
	}
	anyEqual := slices.ContainsFunc(r.Packages, func(t *Tally) bool { return t.Sources+t.Users > 0 })
	if !anyEqual && len(r.Findings) == 0 && !r.Fails() {
		r.addGap(nil, nil, "no code of a package has been read in both builds, so nothing is proved", true)
	}
}
