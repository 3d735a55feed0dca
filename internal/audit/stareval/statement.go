package stareval

import (
	"maps"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// A scope holds the variables of a file, a call or a comprehension.
type scope struct {
	module *module
	outer  *scope
	vars   map[string]Value
	// results holds the value of each return that may be reached.
	results []Value
	// loopExits holds the variables at each break or continue that may be reached in the current iteration.
	loopExits []map[string]Value
	// mayHaveBroken reports that a break may have ended the current loop.
	mayHaveBroken bool
}

// child returns an empty scope inside this one.
func (s *scope) child() *scope { return &scope{module: s.module, outer: s, vars: map[string]Value{}} }

// lookup finds a variable in this scope or one around it.
func (s *scope) lookup(name string) (Value, bool) {
	for ; s != nil; s = s.outer {
		if value, ok := s.vars[name]; ok {
			return value, true
		}
	}
	return nil, false
}

// pos returns the position at which an expression in this scope's file starts.
func (s *scope) pos(expr build.Expr) resolver.Position {
	start, _ := expr.Span()
	return resolver.Position{File: s.module.file, Line: start.Line}
}

// flow says where control goes after a statement.
type flow int

const (
	// next goes on to the following statement.
	next flow = iota
	// continued follows a continue.
	continued
	// broke follows a break.
	broke
	// returned follows a return. It also ends a path that has failed, has run out
	// of budget, or has saved its variables in the scope's loopExits.
	returned
)

// evalBlock evaluates statements in order, until one of them sends control elsewhere.
func (e *evaluator) evalBlock(s *scope, statements []build.Expr) flow {
	for _, statement := range statements {
		if !e.spend(1) {
			s.results = append(s.results, tooLong)
			return returned
		}
		if result := e.evalStatement(s, statement); result != next {
			return result
		}
	}
	return next
}

func (e *evaluator) evalStatement(s *scope, statement build.Expr) flow {
	switch x := statement.(type) {
	case *build.LoadStmt:
		e.evalLoad(s, x)
	case *build.DefStmt:
		s.vars[x.Name] = e.define(s, x.Function, s.pos(x))
	case *build.AssignExpr:
		e.evalAssignment(s, x)
	case *build.IfStmt:
		holds := truthOf(e.eval(s, x.Cond))
		if holds == maybe && isAbsenceTest(x) {
			e.absenceTests++
			defer func() { e.absenceTests-- }()
		}
		return e.evalIf(s, holds, x.True, x.False)
	case *build.ForStmt:
		return e.evalFor(s, x)
	case *build.ReturnStmt:
		s.results = append(s.results, e.eval(s, x.Result))
		return returned
	case *build.BranchStmt:
		return map[string]flow{"break": broke, "continue": continued}[x.Token]
	case *build.CallExpr:
		// fail() ends only an uncertain path, so that the rest of the file is still searched.
		if callee, ok := x.X.(*build.Ident); ok && callee.Name == "fail" && e.currentPath > 0 {
			return returned
		}
		e.eval(s, x)
	case *build.Comprehension, *build.ConditionalExpr, *build.BinaryExpr, *build.ListExpr, *build.ParenExpr:
		e.eval(s, x)
	}
	return next
}

// evalAssignment evaluates "=", or an augmented assignment such as "+=".
func (e *evaluator) evalAssignment(s *scope, x *build.AssignExpr) {
	value := e.eval(s, x.RHS)
	if x.Op != "=" {
		old := e.eval(s, x.LHS)
		if list, ok := old.(*listValue); ok && x.Op == "+=" {
			e.extend(list, value)
			return
		}
		value = e.operate(x.Op[:len(x.Op)-1], old, value)
	}
	e.assign(s, x.LHS, value)
}

// assign stores a value in a name or an element, or unpacks it into several.
// An unknown value takes the variable's name as its label.
func (e *evaluator) assign(s *scope, target build.Expr, value Value) {
	var targets []build.Expr
	switch x := target.(type) {
	case *build.Ident:
		if _, isUnknown := value.(unknown); isUnknown {
			value = unknown{x.Name}
		}
		s.vars[x.Name] = value
	case *build.TypedIdent:
		e.assign(s, x.Ident, value)
	case *build.ParenExpr:
		e.assign(s, x.X, value)
	case *build.IndexExpr:
		container := e.eval(s, x.X)
		if d, ok := container.(*dictValue); ok {
			e.put(d, e.eval(s, x.Y), value)
		} else {
			e.forgetContents(container)
		}
	case *build.TupleExpr:
		targets = x.List
	case *build.ListExpr:
		targets = x.List
	}
	for i, target := range targets {
		e.assign(s, target, e.index(value, i))
	}
}

// onUncertainPath evaluates code that may not run.
func (e *evaluator) onUncertainPath(path func()) {
	outer := e.currentPath
	e.pathCount++
	e.currentPath = e.pathCount
	e.pathDepth++
	path()
	e.pathDepth--
	e.currentPath = outer
}

// isAbsenceTest reports whether an if statement has no else, and asks only that a repository does not exist yet.
func isAbsenceTest(x *build.IfStmt) bool {
	calls := func(expr build.Expr, function string) bool {
		call, isCall := expr.(*build.CallExpr)
		return isCall && build.FormatString(call.X) == function
	}
	switch test := x.Cond.(type) {
	case *build.UnaryExpr:
		return len(x.False) == 0 && test.Op == "not" && calls(test.X, "native.existing_rule")
	case *build.BinaryExpr:
		return len(x.False) == 0 && test.Op == "not in" && calls(test.Y, "native.existing_rules")
	}
	return false
}

// evalIf follows the arm that a condition chooses, or both if it is undecided.
func (e *evaluator) evalIf(s *scope, holds partial.Truth, then, otherwise []build.Expr) flow {
	switch holds {
	case yes:
		return e.evalBlock(s, then)
	case no:
		return e.evalBlock(s, otherwise)
	}
	return e.fork(s, func() flow { return e.evalBlock(s, then) }, func() flow { return e.evalBlock(s, otherwise) })
}

// fork follows each arm from the same variables, and merges what they leave.
func (e *evaluator) fork(s *scope, arms ...func() flow) flow {
	before := maps.Clone(s.vars)
	var outcomes []map[string]Value
	for _, arm := range arms {
		e.spend(10 + 2*len(before))
		clear(s.vars)
		maps.Copy(s.vars, before)
		e.onUncertainPath(func() {
			switch result := arm(); result {
			case next:
				outcomes = append(outcomes, maps.Clone(s.vars))
				return
			case broke, continued:
				s.loopExits = append(s.loopExits, maps.Clone(s.vars))
				s.mayHaveBroken = s.mayHaveBroken || result == broke
			}
			e.mayHaveLeft = e.mayHaveLeft || len(s.results)+len(s.loopExits) > 0
		})
	}
	if len(outcomes) == 0 {
		return returned
	}
	e.merge(s, outcomes)
	return next
}

// merge sets a scope's variables to what is known after any one of the outcomes.
// It keeps a variable that only some outcomes have, since using it after the others is an error.
func (e *evaluator) merge(s *scope, outcomes []map[string]Value) {
	clear(s.vars)
	for _, outcome := range outcomes {
		for name, value := range outcome {
			if other, found := s.vars[name]; found && other != value {
				value = e.either(other, value, name)
			}
			s.vars[name] = value
		}
	}
}

// evalFor follows a for loop over each known item, and once more if there may be others.
func (e *evaluator) evalFor(s *scope, x *build.ForStmt) flow {
	values, open := e.elements(e.eval(s, x.X))
	outerExits := s.loopExits
	outerMayHaveBroken := s.mayHaveBroken
	defer func() {
		s.loopExits = outerExits
		s.mayHaveBroken = outerMayHaveBroken
	}()
	s.mayHaveBroken = false
	for _, item := range values {
		if s.mayHaveBroken && !e.outOfBudget {
			e.iterateUncertainly(s, x, item)
			continue
		}
		switch e.iterate(s, x, item) {
		case broke:
			return next
		case returned:
			return returned
		}
	}
	if open {
		e.iterateUncertainly(s, x, unknown{})
	}
	return next
}

// iterate evaluates a loop's body for one item, and merges the variables of all the ways out of the body.
func (e *evaluator) iterate(s *scope, x *build.ForStmt, item Value) flow {
	s.loopExits = nil
	e.assign(s, x.Vars, item)
	result := e.evalBlock(s, x.Body)
	if len(s.loopExits) == 0 {
		return result
	}
	if result != returned {
		s.loopExits = append(s.loopExits, maps.Clone(s.vars))
	}
	e.merge(s, s.loopExits)
	s.mayHaveBroken = s.mayHaveBroken || result == broke
	return next
}

// iterateUncertainly follows an iteration that may not happen.
func (e *evaluator) iterateUncertainly(s *scope, x *build.ForStmt, item Value) {
	happens := func() flow {
		if e.iterate(s, x, item) == returned {
			return returned
		}
		return next
	}
	e.fork(s, happens, func() flow { return next })
}
