package cmakeeval

import (
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// prune marks statements as ruled out, so that reportUnreached passes over them.
func (e *evaluator) prune(statements []statement) {
	if len(statements) > 0 {
		e.pruned[&statements[0]] = true
	}
}

// reportUnreached reports, with unknown variables, each wanted command that evaluation
// never came to and no condition rules out. So none goes missing in silence.
func (e *evaluator) reportUnreached(files []string) {
	seen := map[resolver.Position]bool{}
	for _, call := range e.calls {
		seen[call.Pos] = true
	}
	var visit func(statements []statement)
	visit = func(statements []statement) {
		for i := 0; i < len(statements) && !e.pruned[&statements[i]]; i++ {
			s := &statements[i]
			if pos := e.position(s.Line); !seen[pos] && e.wants(s.Name) {
				e.report(s.Name, partial.Site{Pos: pos, Args: e.expandArguments(s.Args)})
				e.step(s.Line)
			}
			if s.isDefinition() && !e.followsDefinition(s) {
				continue
			}
			for ; s != nil && !e.pruned[s]; s = s.Else {
				visit(s.Body)
			}
		}
	}
	e.constants = nil
	for _, file := range files {
		e.resetEntry(file)
		e.uncalled = true
		e.assumptions = []string{"unreached"}
		visit(e.trees[file])
		if e.budget.Exhausted() {
			return
		}
	}
}

// followsDefinition reports whether the body of a function or a macro is searched for calls.
// That of a wanted command is not, nor is one with no name.
func (e *evaluator) followsDefinition(s *statement) bool {
	return len(s.Args) > 0 && !e.wants(s.definedName())
}
