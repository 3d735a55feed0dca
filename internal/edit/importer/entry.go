package importer

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/resolver"
)

// An entry is one key of the manifest, with the declarations that it stands for.
type entry struct {
	key string
	// repo is the name of its Bazel repository.
	repo string
	// source is the pin that says what to fetch. If it is a manifest's, the entry exists already.
	source  pins.Pin
	version string
	// replaces holds all the hand-written declarations that the entry stands for.
	replaces []pins.Pin
	// bazel and cmake are the first of each build's, and module is the one of a Bazel module. Each may be nil.
	bazel, cmake, module *pins.Pin
	// build is what carries over of how CMake builds it.
	build pins.Build
	// prefer is the build whose pin the user wants, or "".
	prefer pins.System
	// undecided says why the pins give no single source, or is nil.
	undecided *note
	// losers are the places of the pins that give way to another revision.
	losers []resolver.Position
	// aside are the pins of other projects in the tree, which build a copy of their own and stay.
	aside []pins.Pin

	// Each move is nil if its build has no pin, or if that build has an obstacle.
	cmakeMove *cmakeMove
	bazelMove *bazelMove
	obstacles []note
	// keepsVersion reports that the module's bazel_dep must not follow the version of the entry's tree.
	keepsVersion bool
	// needs are the repositories that its BUILD file uses, and that Bzlmod shows it only if they move too.
	needs  []string
	isLeft bool

	// losses say what an import with no edits does not carry over, and choices what the user's choice changes.
	losses, choices []note
	// toDo is found anew each time that the entry is staged.
	toDo []note
	// dropped are the calls of set() that the latest edit deletes, since they only gave its source.
	dropped []*command
}

// pinsOf returns the declarations of one build that the entry replaces.
func (e *entry) pinsOf(system pins.System) []pins.Pin {
	return slices.DeleteFunc(slices.Clone(e.replaces), func(p pins.Pin) bool { return p.System != system })
}

// place returns the declaration at which to report on the entry as a whole.
func (e *entry) place() *pins.Pin { return cmp.Or(e.cmake, e.bazel) }

// givesWay reports whether the entry has another revision than one of the pins that it replaces.
func (e *entry) givesWay(p *pins.Pin) bool { return slices.Contains(e.losers, p.Pos) }

// lose records something that the manifest will not hold.
func (e *entry) lose(p *pins.Pin, format string, args ...any) {
	e.losses = append(e.losses, *about(p, fmt.Sprintf(format, args...)))
}

// keepsRegistry reports whether Bazel goes on taking the entry's module from a registry.
func (e *entry) keepsRegistry() bool { return e.module != nil && e.module.Source == pins.Registry }

// findArgs returns the arguments of CMake's search for an installed copy, or "" if it makes none.
func (e *entry) findArgs() string {
	if e.cmakeMove == nil {
		return ""
	}
	return e.cmakeMove.findArgs
}

// replacement returns a note on a setting by which a build may not use one of the entry's pins, or nil.
// The setting may cease to apply after an edit, or may hide the manifest's source from that build.
func (e *entry) replacement() *note {
	for _, p := range e.replaces {
		if p.ReplacedBy.File != "" {
			return &note{p.ReplacedBy, nameOf(&p),
				"this may make the build take other files than " + p.Pos.String() + " pins; remove it, or keep the pin"}
		}
	}
	return nil
}

// planMoves names an entry, and works out the edits of both builds. With Apply it leaves one that cannot have them all.
func (im *importer) planMoves(e *entry) {
	add := func(obstacle *note) bool {
		if obstacle != nil {
			e.obstacles = append(e.obstacles, *obstacle)
		}
		return obstacle != nil
	}
	add(e.replacement())
	var obstacle *note
	if e.cmake != nil {
		if e.cmakeMove, obstacle = im.planCMake(e); add(obstacle) {
			e.cmakeMove = nil
		}
	}
	im.setNames(e)
	if e.cmakeMove != nil && add(im.cmake.checkNames(e)) {
		e.cmakeMove = nil
	}
	if e.bazel != nil {
		if e.bazelMove, obstacle = im.planBazel(e); add(obstacle) {
			e.bazelMove = nil
		}
	}
	if !im.Apply {
		return
	}
	// A choice between the pins is asked for last, since it is of no use while the edits cannot be made.
	add(unsafeSource(e))
	add(e.undecided)
	if len(e.obstacles) > 0 {
		im.leave(e, &e.obstacles[0])
	}
}
