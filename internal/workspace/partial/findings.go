package partial

import (
	"github.com/lockstep-build/lockstep/resolver"
)

// A Site is the place of a call, with the texts that were passed to it.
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

// The kinds of gap, from the least serious to the most.
const (
	// UnusedSyntaxError is a syntax error in a file that the build is not seen to read.
	UnusedSyntaxError GapKind = iota
	// SyntaxError is a syntax error in a file that the build reads.
	SyntaxError
	// FileLimit is a file whose evaluation was cut short by a limit.
	FileLimit
	// ProjectLimit is the place at which the whole project went past a limit.
	ProjectLimit
)
