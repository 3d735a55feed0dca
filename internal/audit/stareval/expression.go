package stareval

import (
	"strconv"

	"github.com/bazelbuild/buildtools/build"
)

// maxNesting bounds the depth of expressions, those of callers included.
const maxNesting = 2000

// tooLong is the value of whatever a limit keeps from being evaluated.
var tooLong = unknown{"an evaluation that is too long"}

// eval evaluates an expression within the limits. It charges for the length of
// a resulting string, so that the code which reads the string need not.
func (e *evaluator) eval(s *scope, expr build.Expr) Value {
	if !e.spend(1) {
		return tooLong
	}
	if e.depth >= maxNesting {
		return e.recordLimit("nests more than %d expressions", maxNesting)
	}
	e.depth++
	value := e.evalByKind(s, expr)
	e.depth--
	if !e.spend(textCost(value)) {
		return tooLong
	}
	return value
}

// evalByKind does the work of eval, without its accounting.
func (e *evaluator) evalByKind(s *scope, expr build.Expr) Value {
	switch x := expr.(type) {
	case nil:
		return nil
	case *build.StringExpr:
		return x.Value
	case *build.LiteralExpr:
		if number, err := strconv.ParseInt(x.Token, 0, 32); err == nil {
			return int(number)
		}
		return unknown{x.Token}
	case *build.Ident:
		return resolveName(s, x.Name)
	case *build.ParenExpr:
		return e.eval(s, x.X)
	case *build.ListExpr:
		return e.evalList(s, x.List)
	case *build.TupleExpr:
		tuple := e.evalList(s, x.List)
		tuple.tuple = true
		return tuple
	case *build.DictExpr:
		d := e.newDict()
		for _, pair := range x.List {
			e.put(d, e.eval(s, pair.Key), e.eval(s, pair.Value))
		}
		return d
	case *build.Comprehension:
		return e.evalComprehension(s, x)
	case *build.DotExpr:
		return field(e.eval(s, x.X), x.Name)
	case *build.IndexExpr:
		return e.index(e.eval(s, x.X), e.eval(s, x.Y))
	case *build.SliceExpr:
		return e.slice(e.eval(s, x.X), e.eval(s, x.From), e.eval(s, x.To), e.eval(s, x.Step))
	case *build.UnaryExpr:
		if x.Op == "not" {
			return boolValue(-truthOf(e.eval(s, x.X)))
		}
		return e.operate(x.Op, 0, e.eval(s, x.X))
	case *build.BinaryExpr:
		return e.evalBinary(s, x)
	case *build.ConditionalExpr:
		return e.evalConditional(s, x)
	case *build.LambdaExpr:
		body := []build.Expr{&build.ReturnStmt{Result: x.Body[0]}}
		return e.define(s, build.Function{Params: x.Params, Body: body}, s.pos(x))
	case *build.CallExpr:
		return e.evalCall(s, x)
	}
	return unknown{"an expression"}
}

// resolveName returns the value of a name. One that no scope defines is taken for a built-in.
func resolveName(s *scope, name string) Value {
	if value, ok := s.lookup(name); ok {
		return value
	}
	switch name {
	case "None":
		return nil
	case "True", "False":
		return name == "True"
	}
	return externalSymbol{name: name}
}

func (e *evaluator) evalList(s *scope, exprs []build.Expr) *listValue {
	values := make([]Value, len(exprs))
	for i, expr := range exprs {
		values[i] = e.eval(s, expr)
	}
	return e.newList(values, false)
}

// evalConditional evaluates "a if condition else b".
func (e *evaluator) evalConditional(s *scope, x *build.ConditionalExpr) (value Value) {
	switch truthOf(e.eval(s, x.Test)) {
	case yes:
		return e.eval(s, x.Then)
	case no:
		return e.eval(s, x.Else)
	}
	e.onUncertainPath(func() { value = e.either(e.eval(s, x.Then), e.eval(s, x.Else), "a conditional expression") })
	return value
}

// evalComprehension evaluates a list or dict comprehension.
func (e *evaluator) evalComprehension(outer *scope, x *build.Comprehension) Value {
	s := outer.child()
	list := e.newList(nil, false)
	d := e.newDict()
	// run follows the first of the clauses. When none is left, it adds one item to the list or the dict.
	var run func(clauses []build.Expr)
	run = func(clauses []build.Expr) {
		if len(clauses) == 0 {
			if pair, ok := x.Body.(*build.KeyValueExpr); ok {
				e.put(d, e.eval(s, pair.Key), e.eval(s, pair.Value))
			} else {
				e.extend(list, &listValue{items: []Value{e.eval(s, x.Body)}})
			}
			return
		}
		rest := func() { run(clauses[1:]) }
		switch clause := clauses[0].(type) {
		case *build.IfClause:
			switch truthOf(e.eval(s, clause.Cond)) {
			case yes:
				rest()
			case maybe:
				e.onUncertainPath(rest)
			}
		case *build.ForClause:
			values, open := e.elements(e.eval(s, clause.X))
			for _, value := range values {
				e.assign(s, clause.Vars, value)
				if e.spend(1) {
					rest()
				}
			}
			if open {
				e.assign(s, clause.Vars, unknown{})
				e.onUncertainPath(rest)
			}
		}
	}
	run(x.Clauses)
	if x.Curly {
		return d
	}
	return list
}

// field is receiver.name, for a struct, a module extension, a rule's context and some of Bazel's modules.
func field(receiver Value, name string) Value {
	if d, ok := receiver.(*dictValue); ok && d.isStruct {
		value, _ := d.get(name)
		return value
	}
	switch r := receiver.(type) {
	case externalSymbol:
		if r.name == "native" {
			return externalSymbol{name: name}
		} else if r.extension || r.name == "attr" || r.name == "json" {
			return externalSymbol{name: r.name + "." + name, from: r.from}
		}
	case *ruleContext:
		switch name {
		case "attr":
			return r.attrs
		case "name":
			return field(r.attrs, name)
		}
	}
	return unknown{labelOf(receiver) + "." + name}
}
