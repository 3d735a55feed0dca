package compare

import (
	"cmp"
	"slices"
)

// This file is for the project's own sources. They show what a package's users see,
// which is all that there is to a package with only headers. The project's own code may differ as it likes.

// visiblePackages returns the packages whose headers a unit of the project may include.
func (u *unit) visiblePackages(a *atlas) map[*Package]bool {
	visible := map[*Package]bool{}
	if u.action != nil {
		for file := range u.action.inputs() {
			visible[a.byName(u.path(file)).pkg] = true
		}
	}
	for _, f := range u.flags {
		namesPath := f.AddsIncludeFolder() || f.ForcesInclude()
		if namesPath && u.action == nil {
			visible[a.locate(u.path(f.Value)).pkg] = true
		}
	}
	delete(visible, nil)
	return visible
}

// compareUse adds to an outcome how the packages' code differs in a source of the project.
// A flag counts if it changes that code's tokens, or if a package has no source of its own to show it.
func (w *worker) compareUse(o *outcome, p *unitPair, outputs [2]*output) (err error) {
	for _, in := range slices.Concat(outputs[cmakeSide].inclusions, outputs[bazelSide].inclusions) {
		if in.pkg != nil && !slices.Contains(o.used, in.pkg) {
			o.used = append(o.used, in.pkg)
		}
	}
	for _, pkg := range o.used {
		shown := *p
		shown.inFlags = slices.Clone(p.inFlags)
		changesTokens := w.locateFlags(&shown, outputs, func(in *inclusion) bool { return in.pkg == pkg })
		for _, d := range shown.inFlags {
			if changesTokens || !w.hasSources[pkg] {
				d.pkg = pkg
				o.differences = append(o.differences, d)
			}
		}
	}
	found, err := w.compareBehindWaivers(outputs, func(outputs [2]*output) ([]difference, error) {
		isPackages := packageFiles(outputs)
		found, err := w.compareCode(outputs, isPackages)
		return append(found, w.compareExpansions(outputs, isPackages)...), err
	})
	o.differences = append(o.differences, found...)
	return err
}

// packageFiles returns the test for the files of packages in two outputs.
// It also holds for a file of that name that only one build reads, as a configured header that the project keeps.
func packageFiles(outputs [2]*output) func(*inclusion) bool {
	names := map[string]bool{}
	read := [2]map[place]bool{{}, {}}
	for s, out := range outputs {
		for _, in := range out.inclusions {
			read[s][in.place] = true
			names[in.base()] = names[in.base()] || in.pkg != nil
		}
	}
	return func(in *inclusion) bool {
		isReadByBoth := read[cmakeSide][in.place] && read[bazelSide][in.place]
		isStandIn := names[in.base()] && !isReadByBoth
		return in.pkg != nil || isStandIn
	}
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
	e := w.newExplainer(outputs, w.findSwaps(outputs))
	for _, s := range bothSides {
		lines[s] = slices.DeleteFunc(lines[s], func(l line) bool { return e.explainByPackage(s, l).through == nil })
	}
	return addDifferences(nil, lines, e.explainByPackage)
}

// explainByPackage is explain for a line of the project, and starts only from the macros of packages.
// Such a macro counts if it differs, or if it leads to a define that does. The result names no package if none counts.
func (e *explainer) explainByPackage(s side, l line) trail {
	seen := map[string]bool{}
	for names := e.namesFor(s, l); len(names) > 0; names = names[1:] {
		name := names[0]
		if seen[name] || !e.isMacro(name) {
			continue
		}
		seen[name] = true
		pkg := e.packageOf(name)
		if pkg == nil {
			names = append(names, e.namesBehind(name)...)
			continue
		}
		if found := e.trace([]string{name}); found.through != nil || found.cause.kind == DefineDiffers {
			return trail{cause: cmp.Or(found.cause, e.explain(s, l).cause), through: cmp.Or(found.through, pkg)}
		}
	}
	return trail{}
}
