package project

import (
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// Drift says what a check has found to be stale. Mending one kind also mends those after it.
type Drift int

const (
	// NoDrift applies if all that is checked in is current.
	NoDrift Drift = iota
	// StaleLock applies if a lock entry is stale or has no package, or if a required one is missing.
	StaleLock
	// StaleTargets applies if a record of "lockstep targets" no longer fits its package.
	StaleTargets
	// StaleFiles applies if only the generated files differ from the plan.
	StaleFiles
)

// Check returns what is stale, and the changes that "generate" would make. With
// requireLocked, every package must be pinned and, if there is a lock, be in it.
func (l *Loaded) Check(requireLocked bool, diagnostics *resolver.Diagnostics) (Drift, []output.Change, error) {
	changes, err := l.Changes(diagnostics)
	if err != nil {
		return NoDrift, nil, err
	}
	switch {
	case requireLocked && l.hasUnlocked(diagnostics), len(l.Plan.LockFaults()) > 0:
		return StaleLock, changes, nil
	case len(l.Plan.TargetFaults()) > 0:
		return StaleTargets, changes, nil
	case len(changes) > 0:
		return StaleFiles, changes, nil
	}
	return NoDrift, nil, nil
}

// hasUnlocked reports whether a package is not pinned or, if there is a lock, is not in it.
func (l *Loaded) hasUnlocked(diagnostics *resolver.Diagnostics) bool {
	found := false
	for _, pkg := range l.Plan.Packages {
		if pkg.Unpinned() != "" || pkg.Stale != "" {
			found = true // Changes has warned of it.
		} else if l.Lock != nil && len(pkg.Trees) > 0 && pkg.Trees[0].Locked == nil {
			diagnostics.Warnf(pkg.Pos, pkg.Name, "the lock has no entry for the package")
			found = true
		}
	}
	return found
}
