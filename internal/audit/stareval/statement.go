package stareval

import (
	"maps"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// A scope holds the variables of a file, a call or a comprehension.
type scope struct {
	module *module
	outer  *scope
	vars   map[string]Value
	// results holds the value of each return that may be reached.
	results []Value
	// left holds the variables at each break or continue that may be reached.
	left []map[string]Value
	// broken reports that one of those is a break.
	broken bool
}

func (s *scope) child() *scope { return &scope{module: s.module, outer: s, vars: map[string]Value{}} }

func (s *scope) lookup(name string) (Value, bool) {
	for ; s != nil; s = s.outer {
		if value, ok := s.vars[name]; ok {
			return value, true
		}
	}
	return nil, false
}

func (s *scope) pos(expr build.Expr) resolver.Position {
	start, _ := expr.Span()
	return resolver.Position{File: s.module.file, Line: start.Line}
}

// flow says where control goes after a statement.
type flow int

const (
	next flow = iota
	continued
	broke
	returned
)

func (e *evaluator) block(s *scope, statements []build.Expr) flow {
	for _, statement := range statements {
		if !e.spend(1) {
			s.results = append(s.results, tooLong)
			return returned
		}
		if result := e.statement(s, statement); result != next {
			return result
		}
	}
	return next
}

func (e *evaluator) statement(s *scope, statement build.Expr) flow {
	switch x := statement.(type) {
	case *build.LoadStmt:
		e.loadStatement(s, x)
	case *build.DefStmt:
		s.vars[x.Name] = e.define(s, x.Function, s.pos(x))
	case *build.AssignExpr:
		e.assignment(s, x)
	case *build.IfStmt:
		return e.branch(s, test(e.eval(s, x.Cond)), x.True, x.False)
	case *build.ForStmt:
		return e.loop(s, x)
	case *build.ReturnStmt:
		s.results = append(s.results, e.eval(s, x.Result))
		return returned
	case *build.BranchStmt:
		return map[string]flow{"break": broke, "continue": continued}[x.Token]
	case *build.CallExpr:
		if callee, ok := x.X.(*build.Ident); ok && callee.Name == "fail" && e.region > 0 {
			return returned
		}
		e.eval(s, x)
	case *build.Comprehension, *build.ConditionalExpr, *build.BinaryExpr, *build.ListExpr, *build.ParenExpr:
		e.eval(s, x)
	}
	return next
}

func (e *evaluator) assignment(s *scope, x *build.AssignExpr) {
	value := e.eval(s, x.RHS)
	if x.Op != "=" {
		old := e.eval(s, x.LHS)
		if list, ok := old.(*List); ok && x.Op == "+=" {
			e.extend(list, value)
			return
		}
		value = e.operate(x.Op[:len(x.Op)-1], old, value)
	}
	e.assign(s, x.LHS, value)
}

func (e *evaluator) assign(s *scope, target build.Expr, value Value) {
	var targets []build.Expr
	switch x := target.(type) {
	case *build.Ident:
		if _, unknown := value.(Unknown); unknown {
			value = Unknown{x.Name}
		}
		s.vars[x.Name] = value
	case *build.TypedIdent:
		e.assign(s, x.Ident, value)
	case *build.ParenExpr:
		e.assign(s, x.X, value)
	case *build.IndexExpr:
		container := e.eval(s, x.X)
		if d, ok := container.(*dict); ok {
			e.put(d, e.eval(s, x.Y), value)
		} else {
			e.spoil(container)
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

// uncertainly follows a path that may not be taken.
func (e *evaluator) uncertainly(path func()) {
	outer := e.region
	e.clock++
	e.region = e.clock
	path()
	e.region = outer
}

func (e *evaluator) branch(s *scope, holds partial.Truth, then, otherwise []build.Expr) flow {
	switch holds {
	case yes:
		return e.block(s, then)
	case no:
		return e.block(s, otherwise)
	}
	return e.fork(s, func() flow { return e.block(s, then) }, func() flow { return e.block(s, otherwise) })
}

// fork follows each arm from the same variables, and merges what they leave.
func (e *evaluator) fork(s *scope, arms ...func() flow) flow {
	before := maps.Clone(s.vars)
	var outcomes []map[string]Value
	for _, arm := range arms {
		e.spend(10 + 2*len(before))
		clear(s.vars)
		maps.Copy(s.vars, before)
		e.uncertainly(func() {
			switch result := arm(); result {
			case next:
				outcomes = append(outcomes, maps.Clone(s.vars))
				return
			case broke, continued:
				s.left, s.broken = append(s.left, maps.Clone(s.vars)), s.broken || result == broke
			}
			e.mayHaveLeft = e.mayHaveLeft || len(s.results)+len(s.left) > 0
		})
	}
	if len(outcomes) == 0 {
		return returned
	}
	e.merge(s, outcomes)
	return next
}

// merge keeps a variable that only some outcomes have, since using it on the others is an error.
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

func (e *evaluator) loop(s *scope, x *build.ForStmt) flow {
	values, open := e.items(e.eval(s, x.X))
	left, broken := s.left, s.broken
	defer func() { s.left, s.broken = left, broken }()
	s.broken = false
	once := func(item Value) flow {
		s.left = nil
		e.assign(s, x.Vars, item)
		result := e.block(s, x.Body)
		if len(s.left) > 0 {
			if result != returned {
				s.left = append(s.left, maps.Clone(s.vars))
			}
			e.merge(s, s.left)
			s.broken, result = s.broken || result == broke, next
		}
		return result
	}
	perhaps := func(item Value) {
		e.fork(s, func() flow {
			if result := once(item); result == returned {
				return returned
			}
			return next
		}, func() flow { return next })
	}
	for _, item := range values {
		if s.broken && !e.spent {
			perhaps(item)
		} else if result := once(item); result == broke {
			return next
		} else if result == returned {
			return returned
		}
	}
	if open {
		perhaps(Unknown{})
	}
	return next
}
