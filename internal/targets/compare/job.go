package compare

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// A difference is one way in which two units differ.
type difference struct {
	cause
	// lines holds the first line that shows it, for each side that has one.
	lines  [2]line
	remedy string
	// pkg has the file in which it shows, or is nil.
	pkg *Package
}

// detach copies the texts that are parts of an output, so that the output can be freed.
func (d *difference) detach() {
	d.define = strings.Clone(d.define)
	for s := range d.lines {
		d.lines[s].text = strings.Clone(d.lines[s].text)
	}
}

// An outcome is what a job has found.
type outcome struct {
	// unit is one of the job's, and names the source. Of a pair it is CMake's.
	unit        *unit
	differences []difference
	// fault says why the source could not be compared, or is nil.
	fault   error
	warning string
	// used holds the packages whose code a source of the project has read.
	used []*Package
	// isIdle reports a source that only one build compiles, and that has no code.
	isIdle bool
}

func (o outcome) isEqual() bool { return o.fault == nil && len(o.differences) == 0 }

// do carries out a job.
func (w *worker) do(j job) outcome {
	if len(j[cmakeSide]) == 0 || len(j[bazelSide]) == 0 {
		return w.judgeAlone(j.first())
	}
	var outcomes []outcome
	for _, inCMake := range j[cmakeSide] {
		for _, inBazel := range j[bazelSide] {
			o := outcome{unit: inCMake}
			o.fault = w.comparePair(&o, [2]*unit{inCMake, inBazel})
			if o.isEqual() {
				return o
			}
			for i := range o.differences {
				o.differences[i].detach()
			}
			outcomes = append(outcomes, o)
		}
	}
	return outcomes[0]
}

// judgeAlone reports a source that only one build compiles, unless it has no code, as one for another system.
func (w *worker) judgeAlone(u *unit) outcome {
	if u.hasKnownLanguage() {
		out, err := w.read(u)
		isItsCode := func(l line) bool {
			isMembers := u.hasMembers && l.in.within(isOfMember)
			return u.isOwn(l.in) && !isMembers
		}
		if err == nil && !slices.ContainsFunc(out.code, isItsCode) {
			return outcome{unit: u, isIdle: true}
		}
	}
	return outcome{unit: u, differences: []difference{{cause: onlyOneCompiles(u)}}}
}

func onlyOneCompiles(u *unit) cause {
	return cause{kind: SourceMissing, text: fmt.Sprintf("only %s compiles it into the library %s", u.side, u.name)}
}

// comparePair adds the differences between two units of one source to an outcome.
func (w *worker) comparePair(o *outcome, units [2]*unit) (err error) {
	if o.differences, err = compareLanguages(units); err != nil || o.differences != nil {
		if o.unit.owner() == nil && err == nil {
			err = errors.New(o.differences[0].text)
			o.differences = nil // how the project compiles its own code is its own matter
		}
		return err
	}
	p := &unitPair{units: units}
	if err := w.align(p); err != nil {
		return err
	}
	o.warning = p.warning
	if o.unit.owner() != nil {
		o.differences = p.inFlags // these hold even if the source cannot be read
	}
	var outputs [2]*output
	for s, u := range p.units {
		if outputs[s], err = w.read(u); err != nil {
			return err
		}
	}
	if o.unit.owner() == nil {
		return w.compareUse(o, p, outputs)
	}
	w.locateFlags(p, outputs, isAnyFile)
	found, err := w.compareBehindWaivers(outputs, func(outputs [2]*output) ([]difference, error) {
		return w.compareCode(outputs, isAnyFile)
	})
	o.differences = slices.Concat(p.inFlags, found, compareSymbols(outputs))
	return err
}

func isAnyFile(*inclusion) bool { return true }

// compareLanguages returns the difference if two units are in different languages.
func compareLanguages(units [2]*unit) ([]difference, error) {
	for _, u := range units {
		if !u.hasKnownLanguage() {
			return nil, fmt.Errorf("%s compiles it as %s, which lockstep cannot read", u.side, u.language)
		}
	}
	languages := [2]string{units[cmakeSide].language, units[bazelSide].language}
	bothAssembly := units[cmakeSide].isAssembly() && units[bazelSide].isAssembly()
	if languages[cmakeSide] == languages[bazelSide] || bothAssembly {
		return nil, nil
	}
	text := "the language differs: " + contrast("compiles it as", languages)
	return []difference{{cause: cause{kind: FlagsDiffer, flags: settings.LanguageFlags, text: text}}}, nil
}

// compareCode returns the differences between two outputs, in the files that count.
func (w *worker) compareCode(outputs [2]*output, counts func(*inclusion) bool) ([]difference, error) {
	for _, s := range bothSides {
		if out := outputs[s]; out.unit.isMember && !slices.ContainsFunc(out.inclusions, out.unit.isOwn) {
			return w.judgeAlone(outputs[s.other()].unit).differences, nil // an #if has kept the member out
		}
	}
	code := [2][]line{linesThat(outputs[cmakeSide].code, counts), linesThat(outputs[bazelSide].code, counts)}
	var lines [2][]line
	switch {
	case sameText(code[cmakeSide], code[bazelSide]):
	case outputs[cmakeSide].hasForeignCode() || outputs[bazelSide].hasForeignCode():
		for _, s := range bothSides {
			code[s] = linesThat(outputs[s].ownCode(outputs[s.other()]), counts)
		}
		lines = w.speller.unmatchedLines(code) // a header that something else has read first comes earlier
	default:
		lines = w.speller.differingLines(code)
	}
	swaps := w.findSwaps(outputs)
	found := systemSwaps(swaps, outputs[cmakeSide].unit.owner(), counts)
	if !isEmpty(lines) {
		return addDifferences(found, lines, w.newExplainer(outputs, swaps).explain), nil
	}
	if len(found) > 0 {
		return found, nil
	}
	return w.compareSystem(outputs, code[cmakeSide], swaps)
}

// systemSwaps returns a difference for each header that counts, and that one build takes from the system.
func systemSwaps(swaps []swap, pkg *Package, counts func(*inclusion) bool) []difference {
	var found []difference
	for _, sw := range swaps {
		own, isSystemSwap := sw.ownSide()
		if !isSystemSwap || !counts(sw[own]) || sw[own].parent == nil {
			continue
		}
		d := difference{cause: sw.cause(pkg), pkg: sw[own].pkg}
		d.lines[own] = line{text: "#include <" + sw[own].base() + ">", in: sw[own].parent, number: sw[own].includedAt}
		d.remedy = fmt.Sprintf("Make %s's target depend on the library that has the header.", own.other())
		found = append(found, d)
	}
	return found
}

// unknownCause is that of the lines for which the explainer has none.
var unknownCause = cause{kind: TokensDiffer, text: "the tokens differ, and no define or header explains it"}

// addDifferences adds one difference for each cause of some lines that is not among those found already.
func addDifferences(found []difference, lines [2][]line, explain func(side, line) trail) []difference {
	known := len(found)
	for _, s := range bothSides {
		for _, l := range lines[s] {
			traced := explain(s, l)
			c := cmp.Or(traced.cause, unknownCause)
			i := slices.IndexFunc(found, func(d difference) bool { return d.cause == c })
			if i < 0 {
				i = len(found)
				found = append(found, difference{cause: c, pkg: cmp.Or(l.in.pkg, traced.through)})
			}
			if i >= known && found[i].lines[s].in == nil {
				found[i].lines[s] = l
			}
		}
	}
	return found
}
