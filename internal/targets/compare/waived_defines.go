package compare

import (
	"maps"
	"slices"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// A line is put down to one cause, so a waived define could hide another cause on the same line.
// This file looks behind such a define: it gives both units one value for it, and compares them again.

// A codeComparison returns the differences between two outputs.
type codeComparison func([2]*output) ([]difference, error)

// compareBehindWaivers returns what a comparison finds, and what it finds once the waived defines agree.
func (w *worker) compareBehindWaivers(outputs [2]*output, compare codeComparison) ([]difference, error) {
	found, err := compare(outputs)
	var waived []string
	for i := 0; i < len(found) && err == nil; i++ {
		d := found[i]
		hasWaiver := outputs[cmakeSide].unit.owner().waives(d.define) || d.pkg.waives(d.define)
		if d.kind != DefineDiffers || !hasWaiver {
			continue
		}
		waived = append(waived, d.define)
		var hidden []difference
		if aligned, ok := w.alignDefines(outputs, waived); ok {
			hidden, err = compare(aligned)
		}
		for _, h := range hidden {
			isKnown := slices.ContainsFunc(found, func(other difference) bool { return other.cause == h.cause })
			// A header that is new among the system's is one that only the waived define asks for.
			if !isKnown && h.kind != SystemHeader {
				found = append(found, h)
			}
		}
	}
	return found, err
}

// waives reports whether a package, which may be nil, has a waiver that names a macro.
func (p *Package) waives(macro string) bool {
	namesIt := func(w settings.CompileWaiver) bool { return w.Define == macro }
	return p != nil && slices.ContainsFunc(p.Settings.CompileWaivers, namesIt)
}

// alignDefines returns the outputs that two units have if one takes the other's flags for some macros, less
// the lines that this turns on. It reports false if neither can be preprocessed with the other's flags.
func (w *worker) alignDefines(outputs [2]*output, macros []string) ([2]*output, bool) {
	setsOne := func(f probe.Flag) bool { return slices.Contains(macros, macroOf(f)) }
	for _, s := range []side{bazelSide, cmakeSide} {
		changed, err := w.read(outputs[s].unit.withFlags(setsOne, outputs[s.other()].unit.flagsThat(setsOne)))
		if err != nil {
			continue
		}
		turnedOn := positionsOf(changed.code)
		before := positionsOf(outputs[s].code)
		maps.DeleteFunc(turnedOn, func(position lineKey, _ bool) bool { return before[position] })
		outputs[s] = changed
		for i, out := range outputs {
			rest := *out
			rest.code = slices.DeleteFunc(slices.Clone(out.code), func(l line) bool { return turnedOn[l.position()] })
			outputs[i] = &rest
		}
		return outputs, true
	}
	return outputs, false
}

// position returns a line's key without its tokens.
func (l line) position() lineKey { return lineKey{file: l.in.base(), number: l.number} }

func positionsOf(lines []line) map[lineKey]bool {
	positions := map[lineKey]bool{}
	for _, l := range lines {
		positions[l.position()] = true
	}
	return positions
}
