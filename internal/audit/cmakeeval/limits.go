package cmakeeval

import (
	"fmt"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// maxDepth bounds the nesting of calls, of files, of references and of conditions.
const maxDepth = 64

// treeSize measures a tree for [partial.Budget.Keep].
func treeSize(statements []statement) (units int) {
	for i := range statements {
		for s := &statements[i]; s != nil; s = s.Else {
			units += 5 + len(s.Args) + treeSize(s.Body)
		}
	}
	return units
}

// step charges one step and reports whether the budget allows it. It records a gap at the first refusal.
func (e *evaluator) step(line int) bool {
	if !e.outOfBudget && !e.spend(1) {
		e.outOfBudget = true
		e.recordGap(e.budget.Gap(e.position(line)))
	}
	return !e.outOfBudget
}

// recordGap records a limit that was passed. Unless the limit is the whole project's,
// each other open file gets a gap too, since it is not followed to its end either.
func (e *evaluator) recordGap(gap partial.Gap) {
	e.gaps[gap] = true
	for _, file := range e.openFiles {
		e.spend(1)
		if file != e.file && gap.Kind != partial.ProjectLimit {
			gap.Pos = resolver.Position{File: file}
			e.gaps[gap] = true
		}
	}
}

// recordTooDeep records that files or calls, as what says, are nested past maxDepth.
func (e *evaluator) recordTooDeep(line int, what string) {
	e.recordGap(partial.Gap{
		Pos:     e.position(line),
		Kind:    partial.FileLimit,
		Message: fmt.Sprintf("the evaluation nests more than %d %s", maxDepth, what),
	})
}
