package partial

import (
	"fmt"

	"github.com/lockstep-build/lockstep/resolver"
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

// A Budget bounds an evaluator's time and memory. It has one limit for each entry, the file or function from which
// evaluation starts, so that one endless loop spoils no other file, and others for the whole project.
// The zero value is ready to use.
type Budget struct {
	entrySteps   int // spent since the last Start; at most maxEntrySteps+1
	projectSteps int // spent in all
	size         int // the units of memory that are kept
}

// Start resets the count of steps for a new entry. The project's counts go on.
func (b *Budget) Start() { b.entrySteps = 0 }

// Spend counts steps, and reports whether they are within the limits.
// Once an entry is past its limit, Spend refuses every step until [Budget.Start].
func (b *Budget) Spend(steps int) bool {
	steps = min(steps, maxEntrySteps+1-b.entrySteps)
	b.entrySteps += steps
	b.projectSteps += steps
	return b.entrySteps <= maxEntrySteps && !b.Exhausted()
}

// Keep counts what stays in memory to the end: syntax trees, and the calls that are found.
func (b *Budget) Keep(size int) {
	if !b.Exhausted() {
		b.size += size
	}
}

// Exhausted reports whether the whole project is past a limit.
func (b *Budget) Exhausted() bool { return b.size > maxSize || b.projectSteps > b.maxSteps() }

// maxSteps returns the limit on the whole project's steps, which grows with its size.
func (b *Budget) maxSteps() int { return min(minProjectSteps+stepsPerUnit*b.size, maxProjectSteps) }

// Gap returns a gap at pos that names the limit which was passed. Call it only after the budget has refused a step.
func (b *Budget) Gap(pos resolver.Position) Gap {
	gap := Gap{Pos: pos, Kind: ProjectLimit}
	switch {
	case b.size > maxSize:
		gap.Message = "the project is past the limit of about 10,000 pins, or 500,000 words of build files"
	case b.Exhausted():
		gap.Message = fmt.Sprintf("the evaluation of the whole project takes more than %d steps", b.maxSteps())
	default:
		gap.Kind = FileLimit
		gap.Message = fmt.Sprintf("the evaluation takes more than %d steps", maxEntrySteps)
	}
	return gap
}
