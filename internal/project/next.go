package project

import (
	"slices"

	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// A Need is the first thing that a project with current generated files lacks, on its way to a passing "verify".
type Need int

const (
	// NeedsNothing applies if the project is ready to be built and verified.
	NeedsNothing Need = iota
	// NeedsPackages applies if the manifests are empty.
	NeedsPackages
	// NeedsLock applies if a package has no current entry in the lock, or an entry has no package.
	NeedsLock
	// NeedsFreshTargets applies if a record of "lockstep targets" no longer fits its package.
	NeedsFreshTargets
	// NeedsLibraries applies if Bazel has only the files of a package. The project may want no more than that.
	NeedsLibraries
)

// Need returns what the project lacks.
func (l *Loaded) Need() Need {
	isUnlocked := func(tree *plan.Tree) bool { return tree.Locked == nil }
	switch {
	case len(l.Plan.LockFaults()) > 0, slices.ContainsFunc(l.Plan.Trees(), isUnlocked):
		return NeedsLock
	case len(l.Plan.Packages) == 0:
		return NeedsPackages
	case len(l.Plan.TargetFaults()) > 0:
		return NeedsFreshTargets
	case len(l.Plan.Hints()) > 0:
		return NeedsLibraries
	}
	return NeedsNothing
}
