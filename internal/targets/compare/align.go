package compare

import "sync"

// A unitPair is two units of one source, whose flags are compared before their tokens.
//
// Bazel's unit gets CMake's flags of each group that differs. So one flag is one finding,
// and whatever then differs in the tokens has another cause, which a waiver of the flag does not hide.
type unitPair struct {
	units [2]*unit
	// unaligned is Bazel's unit with its own flags, but for those that only the toolchains have chosen.
	unaligned *unit
	// readUnaligned returns the output of that unit, which it makes once.
	readUnaligned func() (*output, error)
	inFlags       []difference
	// warning is about the toolchains' standards, or is "".
	warning string
}

// align compares a pair's flags. Both units also get CMake's optimisation, which some headers ask about.
func (w *worker) align(p *unitPair) error {
	inBazel := *p.units[bazelSide]
	inBazel.optimisation = p.units[cmakeSide].optimisation
	p.units[bazelSide] = &inBazel
	p.unaligned = &inBazel
	p.readUnaligned = sync.OnceValues(func() (*output, error) { return w.read(p.unaligned) })
	if err := w.alignStandards(p); err != nil {
		return err
	}
	return w.alignFlags(p)
}

// locateFlags reports whether the flags that differ change the tokens of the files that count, given the
// outputs of the aligned units. If so it gives the differences the first line that they change between them.
func (w *worker) locateFlags(p *unitPair, outputs [2]*output, counts func(*inclusion) bool) bool {
	if len(p.inFlags) == 0 {
		return false
	}
	unaligned, err := p.readUnaligned()
	if err != nil {
		return true // as after an #error that asks for the flag
	}
	lines := w.speller.differingLines([2][]line{
		linesThat(outputs[bazelSide].code, counts), linesThat(unaligned.code, counts),
	})
	for i := range p.inFlags {
		for s := range lines {
			if len(lines[s]) > 0 {
				p.inFlags[i].lines[s] = lines[s][0]
			}
		}
	}
	return !isEmpty(lines)
}
