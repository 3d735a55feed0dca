package compare

import (
	"bytes"
	"fmt"
	"os"
)

// A swap is an #include for which the builds read different headers. It has one inclusion for each side.
type swap [2]*inclusion

// An includeKey names one #include line in both builds.
type includeKey struct {
	// file is a base name, as in a lineKey.
	file string
	line int
	// header tells the headers of -include apart, which are on no line.
	header string
}

func keyOf(in *inclusion) includeKey {
	switch {
	case in.parent == nil:
		return includeKey{}
	case !in.parent.isFile():
		return includeKey{header: in.base()}
	}
	return includeKey{file: in.parent.base(), line: in.includedAt}
}

// findSwaps returns the outermost #include lines at which two outputs part. Headers with the same bytes count as one,
// unless one is the system's, since that may be another on the next machine. Two of the system's count as one too.
func (w *worker) findSwaps(outputs [2]*output) []swap {
	// A line in a file that is read twice, or in two files of one name, may have read several headers.
	inBazel := map[includeKey][]*inclusion{}
	for _, in := range outputs[bazelSide].inclusions {
		inBazel[keyOf(in)] = append(inBazel[keyOf(in)], in)
	}
	var swaps []swap
	swapped := map[*inclusion]bool{}
	for _, in := range outputs[cmakeSide].inclusions {
		if in.within(func(outer *inclusion) bool { return swapped[outer] }) {
			continue
		}
		if rival := w.findRival(in, inBazel[keyOf(in)]); rival != nil {
			swapped[in] = true
			swaps = append(swaps, swap{in, rival})
		}
	}
	return swaps
}

// findRival returns the other build's inclusion that takes the place of a header, or nil if any matches it.
func (w *worker) findRival(in *inclusion, others []*inclusion) (rival *inclusion) {
	for _, other := range others {
		switch {
		case other.base() != in.base(): // a macro has named the header, and is the cause
		case w.isSameHeader(in, other):
			return nil
		case rival == nil:
			rival = other
		}
	}
	return rival
}

func (w *worker) isSameHeader(a, b *inclusion) bool {
	if a.origin == fromSystem || b.origin == fromSystem {
		return a.origin == b.origin
	}
	same, _ := remember(w, []string{"same", a.file, b.file}, func() (bool, error) {
		left, leftErr := os.ReadFile(a.file)
		right, rightErr := os.ReadFile(b.file)
		return leftErr == nil && rightErr == nil && bytes.Equal(left, right), nil
	})
	return same
}

// ownSide returns the side that does not take the header from the system, and reports false if neither does.
func (sw swap) ownSide() (side, bool) {
	if sw[cmakeSide].origin == fromSystem {
		return bazelSide, true
	}
	return cmakeSide, sw[bazelSide].origin == fromSystem
}

// cause describes the swap, for a finding of a package.
func (sw swap) cause(pkg *Package) cause {
	if own, fromOutside := sw.ownSide(); fromOutside {
		return cause{kind: SystemHeader, text: fmt.Sprintf("%s takes %s from outside the manifest, and %s takes %s",
			own.other(), sw[own.other()].path, own, sw[own].nameIn(pkg))}
	}
	if sw[cmakeSide].place == sw[bazelSide].place && sw[cmakeSide].origin != fromBuild {
		return cause{kind: HeaderDiffers, text: "the builds' trees have different text in " + sw[cmakeSide].nameIn(pkg)}
	}
	if sw[cmakeSide].origin == fromBuild && sw[bazelSide].origin == fromBuild {
		return cause{kind: HeaderDiffers, text: "the builds generate different files named " + sw[cmakeSide].base()}
	}
	return cause{kind: HeaderDiffers, text: fmt.Sprintf("another header wins: CMake reads %s, and Bazel reads %s",
		sw[cmakeSide].nameIn(pkg), sw[bazelSide].nameIn(pkg))}
}
