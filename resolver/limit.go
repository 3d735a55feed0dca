package resolver

import "slices"

// This file alone says how many diagnostics are kept, and how many a user sees.

// The first two limits are far above the others, since a list holds repeats until it is sorted.
const (
	// warningsFull is the length of a list that takes no more warnings.
	warningsFull = 25_000
	// errorsFull is the length of a list that takes no more errors, but for the first of each package.
	errorsFull = 2 * warningsFull
	// maxShown and maxShownBytes bound what a user sees of each severity.
	maxShown      = 2500
	maxShownBytes = 1 << 20
)

// leftOut stands last in a list that lacks some diagnostics.
var leftOut = Diagnostic{
	Severity: Warning,
	Message:  "more messages were left out; correct the faults above, and run the command again to see them",
}

// Add adds diagnostics, as [Diagnostics.Errorf] and [Diagnostics.Warnf] do.
func (ds *Diagnostics) Add(more ...Diagnostic) {
	for _, d := range more {
		if d == leftOut {
			ds.noteLeftOut()
		} else if ds.admits(d.Severity, d.Package) {
			ds.insert(d)
		}
	}
}

// DropsWarnings reports whether the list has left something out, and would do so with any further warning.
// A caller may then skip the work of finding one.
func (ds Diagnostics) DropsWarnings() bool { return len(ds) > warningsFull && ds.lacksSome() }

func (ds Diagnostics) lacksSome() bool { return len(ds) > 0 && ds[len(ds)-1] == leftOut }

// kept returns the list without the [leftOut] at its end.
func (ds Diagnostics) kept() Diagnostics {
	if ds.lacksSome() {
		return ds[:len(ds)-1]
	}
	return ds
}

// admits reports whether the list has room for a diagnostic. If it has none, it notes that one is left out.
func (ds *Diagnostics) admits(severity Severity, pkg string) bool {
	if len(*ds) < warningsFull {
		return true
	}
	if severity == Error {
		kept := ds.kept()
		last := kept[len(kept)-1]
		if len(kept) < errorsFull || last.Severity != Error || last.Package != pkg {
			return true
		}
	}
	ds.noteLeftOut()
	return false
}

func (ds *Diagnostics) noteLeftOut() {
	if !ds.lacksSome() {
		*ds = append(*ds, leftOut)
	}
}

// insert appends a diagnostic, before any [leftOut].
func (ds *Diagnostics) insert(d Diagnostic) { *ds = slices.Insert(*ds, len(ds.kept()), d) }

// Shown sorts the list, and returns what a user is to see of it: the first few thousand of each
// severity and then, if there are more, one warning that says so. Warnings never crowd out an error.
func (ds *Diagnostics) Shown() Diagnostics {
	ds.Sort()
	var shown Diagnostics
	counts := map[Severity]int{}
	sizes := map[Severity]int{}
	for _, d := range ds.kept() {
		if counts[d.Severity] < maxShown && sizes[d.Severity] < maxShownBytes {
			counts[d.Severity]++
			sizes[d.Severity] += len(d.Message)
			shown = append(shown, d)
		}
	}
	if len(shown) < len(*ds) {
		shown.noteLeftOut()
	}
	return shown
}
