package cmakeeval

import (
	"slices"
	"strings"
)

// flow says where control goes after a command.
type flow int

const (
	// next goes on to the following statement.
	next flow = iota
	// continued follows a continue() that is certain to be reached.
	continued
	// broke follows a break() that is certain to be reached.
	broke
	// returned follows a return() that is certain to be reached.
	returned
	// stopped ends the current path: it failed, it ran out of budget,
	// or it left early and an exitTarget has saved its variables.
	stopped
)

// An exitTarget is a block that can be left early: a file or a function by return(),
// a loop by break(), or a loop's body by continue().
type exitTarget struct {
	outer *exitTarget
	// kind is the flow that leaves this block.
	kind flow
	// mark and assumptionCount are the lengths of the journal and of the assumptions when the block began.
	mark, assumptionCount int
	// outcomes holds the changes made by each uncertain path that has left the block.
	outcomes []outcome
}

// mayHaveLeft reports whether some path has left this block or one around it, so that the current path is not certain.
func (x *exitTarget) mayHaveLeft() bool {
	for ; x != nil; x = x.outer {
		if len(x.outcomes) > 0 {
			return true
		}
	}
	return false
}

// catchExits runs a block that the given kind of flow leaves, and merges the variables of all the ways out of it.
func (e *evaluator) catchExits(kind flow, block func() flow) flow {
	x := &exitTarget{outer: e.exitTarget, kind: kind, mark: len(e.journal), assumptionCount: len(e.assumptions)}
	e.exitTarget = x
	result := block()
	e.exitTarget = x.outer
	if result == kind {
		result = next
	}
	if len(x.outcomes) == 0 {
		return result
	}
	if result != stopped {
		x.outcomes = append(x.outcomes, e.changesSince(x.mark))
	}
	e.undo(x.mark)
	e.merge(x.outcomes)
	return next
}

// leave is return(), break() or continue(). On an uncertain path it saves the variables
// in the block that is left, for catchExits to merge, and stops the path.
func (e *evaluator) leave(kind flow) flow {
	certain := true
	for x := e.exitTarget; x != nil; x = x.outer {
		if x.kind != kind {
			certain = certain && len(x.outcomes) == 0
			continue
		}
		if certain && len(e.assumptions) == x.assumptionCount {
			return kind
		}
		x.outcomes = append(x.outcomes, e.changesSince(x.mark))
		return stopped
	}
	return next
}

// evalIf follows an if, an elseif or an else. s is nil after the last of them.
func (e *evaluator) evalIf(s *statement) flow {
	if s == nil {
		return next
	}
	if s.Name == "else" {
		return e.evalBody(s.Body)
	}
	holds := e.evalCondition(s.Args)
	if holds == maybe && e.NoSettings {
		holds = e.targetGuard(s)
	}
	switch holds {
	case yes:
		e.pruned[s.Else] = true
		return e.evalBody(s.Body)
	case no:
		e.prune(s.Body)
		return e.evalIf(s.Else)
	}
	words := make([]string, len(s.Args))
	for i, arg := range s.Args {
		words[i] = arg.Text
	}
	condition := strings.Join(words, " ")
	return e.fork(condition, func() flow { return e.evalBody(s.Body) }, func() flow { return e.evalIf(s.Else) })
}

// emptyArm is the arm of a fork in which nothing happens.
func emptyArm() flow { return next }

// fork follows each arm of an undecided condition from the same variables, and merges what the arms leave.
// The first arm assumes the condition, and the second its negation.
func (e *evaluator) fork(condition string, arms ...func() flow) flow {
	var outcomes []outcome
	for _, arm := range arms {
		e.spend(2 + len(e.assumptions)/8)
		mark := len(e.journal)
		e.assumptions = append(e.assumptions, condition)
		if arm() == next {
			o := e.changesSince(mark)
			o.condition = condition
			outcomes = append(outcomes, o)
		}
		e.assumptions = e.assumptions[:len(e.assumptions)-1]
		e.undo(mark)
		condition = "NOT " + condition
	}
	if len(outcomes) == 0 {
		return stopped
	}
	e.merge(outcomes)
	return next
}

// evalBlock follows a block(), which has a scope of its own unless SCOPE_FOR leaves out VARIABLES.
func (e *evaluator) evalBlock(s *statement) flow {
	args := e.expandArguments(s.Args)
	if slices.Contains(args, "SCOPE_FOR") && !slices.Contains(args, "VARIABLES") {
		return e.evalBody(s.Body)
	}
	defer e.pushScope()()
	result := e.evalBody(s.Body)
	e.propagate(argsAfter("PROPAGATE", args))
	return result
}
