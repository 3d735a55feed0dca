package compare

import "slices"

// This file is for the project's own sources. They show what a package's users see,
// which is all that there is to a package with only headers. The project's own code may differ as it likes.

// seesPackage reports whether a unit of the project can include a package's headers.
func (u *unit) seesPackage(a *atlas) bool {
	if u.action != nil {
		return u.action.hasPackageInput(a)
	}
	for _, f := range u.flags {
		namesPath := f.AddsIncludeFolder() || f.ForcesInclude()
		if namesPath && a.locate(u.path(f.Value)).pkg != nil {
			return true
		}
	}
	return false
}

// compareUse adds to an outcome how the packages' code differs in a source of the project.
// The differences in the flags count only for a package that has no source of its own to show them.
func (w *worker) compareUse(o *outcome, outputs [2]*output, inFlags []difference) error {
	// One build may keep a package's generated header in a folder of the project's.
	inPackages := map[string]bool{}
	var own [2]map[place]bool
	for s, out := range outputs {
		own[s] = map[place]bool{}
		for _, in := range out.inclusions {
			own[s][in.place] = true
			if in.pkg != nil {
				o.used[in.pkg] = true
				inPackages[in.base()] = true
			}
		}
	}
	isPackages := func(in *inclusion) bool {
		isInBoth := own[cmakeSide][in.place] && own[bazelSide][in.place] && in.origin != fromBuild
		isStandIn := inPackages[in.base()] && !isInBoth
		return in.pkg != nil || isStandIn
	}
	found, err := w.compareCode(outputs, isPackages)
	if len(found) == 0 && err == nil {
		found = w.compareExpansions(outputs, isPackages)
	}
	for pkg := range o.used {
		for _, d := range inFlags {
			if !w.hasSources[pkg] {
				d.pkg = pkg
				found = append(found, d)
			}
		}
	}
	o.differences = found
	return err
}

// compareExpansions returns the differences in the project's own lines that a macro of a package brings about.
func (w *worker) compareExpansions(outputs [2]*output, isPackages func(*inclusion) bool) []difference {
	var code [2][]line
	for s, out := range outputs {
		code[s] = linesThat(out.code, func(in *inclusion) bool { return !isPackages(in) && out.unit.isOwn(in) })
	}
	lines := w.speller.differingLines(code)
	if isEmpty(lines) {
		return nil
	}
	e := w.newExplainer(outputs, findSwaps(outputs))
	for _, s := range bothSides {
		lines[s] = slices.DeleteFunc(lines[s], func(l line) bool { return e.explain(s, l).through == nil })
	}
	return e.addDifferences(nil, lines)
}
