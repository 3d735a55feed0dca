package partial

import (
	"fmt"

	"github.com/lockstep-build/lockstep/resolver"
)

// A Site is a call, with the texts that were passed to it.
type Site struct {
	Pos  resolver.Position
	Args []string
}

// A Gap is a place from which an evaluator may have missed calls.
type Gap struct {
	Pos     resolver.Position
	Kind    GapKind
	Message string
}

// GapKind says how much a gap matters.
type GapKind int

// The kinds, from the least grave.
const (
	// Stray is a syntax error in a file that the build is not seen to read.
	Stray GapKind = iota
	// Broken is a syntax error in a file that it does read.
	Broken
	// Unfinished is a file whose evaluation was cut short by a limit.
	Unfinished
	// Refused is the place at which the whole project went past a limit.
	Refused
)

// A step is about 0.15 µs of work, and a unit of size about 32 bytes of memory.
const (
	maxEntrySteps = 4_000_000
	maxSize       = 2_500_000
	// The whole project has more steps the larger it is, so that a few small endless loops are soon refused.
	minProjectSteps = 5_000_000
	maxProjectSteps = 50_000_000
	stepsPerUnit    = 200
)

// A Budget bounds an evaluator's time and memory: for each place from which it
// starts, so that one endless loop spoils no other file, and for the project.
type Budget struct{ entry, project, size int }

// Start begins the count for another place.
func (b *Budget) Start() { b.entry = 0 }

// Spend reports whether so many more steps are allowed. After a refusal, none is.
func (b *Budget) Spend(steps int) bool {
	steps = min(steps, maxEntrySteps+1-b.entry)
	b.entry, b.project = b.entry+steps, b.project+steps
	return b.entry <= maxEntrySteps && !b.Exhausted()
}

// Keep counts what stays in memory to the end: syntax trees, and the calls that are found.
func (b *Budget) Keep(size int) {
	if !b.Exhausted() {
		b.size += size
	}
}

// Exhausted reports whether the whole project is past a limit.
func (b *Budget) Exhausted() bool { return b.size > maxSize || b.project > b.projectSteps() }

func (b *Budget) projectSteps() int { return min(minProjectSteps+stepsPerUnit*b.size, maxProjectSteps) }

// Gap describes the refusal of a step.
func (b *Budget) Gap(pos resolver.Position) Gap {
	switch {
	case b.size > maxSize:
		return Gap{pos, Refused, "the project is past the limit of about 10,000 pins, or 500,000 words of build files"}
	case b.Exhausted():
		return Gap{pos, Refused, fmt.Sprintf("the evaluation of the whole project takes more than %d steps", b.projectSteps())}
	}
	return Gap{pos, Unfinished, fmt.Sprintf("the evaluation takes more than %d steps", maxEntrySteps)}
}
