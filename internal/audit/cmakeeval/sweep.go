package cmakeeval

import (
	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

func (e *evaluator) prune(statements []Statement) {
	if len(statements) > 0 {
		e.pruned[&statements[0]] = true
	}
}

// sweep reports, with unknown variables, each wanted command that evaluation
// never came to and no condition rules out. So none goes missing in silence.
func (e *evaluator) sweep(files []string) {
	seen := map[resolver.Position]bool{}
	for _, call := range e.calls {
		seen[call.Pos] = true
	}
	var visit func(statements []Statement)
	visit = func(statements []Statement) {
		for i := 0; i < len(statements) && !e.pruned[&statements[i]]; i++ {
			s := &statements[i]
			if pos := (resolver.Position{File: e.file, Line: s.Line}); !seen[pos] && e.wants(s.Name) {
				e.report(s.Name, partial.Site{Pos: pos, Args: e.arguments(s.Args)})
				e.proceed(s.Line)
			}
			if (s.Name == "function" || s.Name == "macro") && (len(s.Args) == 0 || e.wants((&function{Statement: s}).name())) {
				continue
			}
			for ; s != nil && !e.pruned[s]; s = s.Else {
				visit(s.Body)
			}
		}
	}
	e.constants = nil
	for _, file := range files {
		e.begin(file)
		e.uncalled, e.assumed = true, []string{"unreached"}
		if visit(e.trees[file]); e.budget.Exhausted() {
			return
		}
	}
}

func (e *evaluator) wants(command string) bool {
	if f := e.lookup(command); f != nil {
		return e.Wanted(command, f.file)
	}
	return e.Wanted(command, "")
}
