package stareval

import (
	"slices"
	"strconv"

	"github.com/bazelbuild/buildtools/build"
)

// maxNesting bounds the depth of expressions, those of callers included.
const maxNesting = 2000

var tooLong = Unknown{"an evaluation that is too long"}

// eval charges for the length of a text here, once for whatever reads it.
func (e *evaluator) eval(s *scope, expr build.Expr) Value {
	if !e.spend(1) {
		return tooLong
	}
	if e.depth >= maxNesting {
		return e.pastLimit("nests more than %d expressions", maxNesting)
	}
	e.depth++
	value := e.expression(s, expr)
	if e.depth--; !e.spend(textWeight(value)) {
		return tooLong
	}
	return value
}

func (e *evaluator) expression(s *scope, expr build.Expr) Value {
	switch x := expr.(type) {
	case nil:
		return nil
	case *build.StringExpr:
		return x.Value
	case *build.LiteralExpr:
		if number, err := strconv.ParseInt(x.Token, 0, 32); err == nil {
			return int(number)
		}
		return Unknown{x.Token}
	case *build.Ident:
		return identifier(s, x.Name)
	case *build.ParenExpr:
		return e.eval(s, x.X)
	case *build.ListExpr:
		return e.list(s, x.List)
	case *build.TupleExpr:
		tuple := e.list(s, x.List)
		tuple.tuple = true
		return tuple
	case *build.DictExpr:
		d := e.newDict()
		for _, pair := range x.List {
			e.put(d, e.eval(s, pair.Key), e.eval(s, pair.Value))
		}
		return d
	case *build.Comprehension:
		return e.comprehension(s, x)
	case *build.DotExpr:
		return field(e.eval(s, x.X), x.Name)
	case *build.IndexExpr:
		return e.index(e.eval(s, x.X), e.eval(s, x.Y))
	case *build.SliceExpr:
		return e.slice(e.eval(s, x.X), e.eval(s, x.From), e.eval(s, x.To), e.eval(s, x.Step))
	case *build.UnaryExpr:
		if x.Op == "not" {
			return valueOf(-test(e.eval(s, x.X)))
		}
		return e.operate(x.Op, 0, e.eval(s, x.X))
	case *build.BinaryExpr:
		return e.binary(s, x)
	case *build.ConditionalExpr:
		return e.conditional(s, x)
	case *build.LambdaExpr:
		body := []build.Expr{&build.ReturnStmt{Result: x.Body[0]}}
		return e.define(s, build.Function{Params: x.Params, Body: body}, s.pos(x))
	case *build.CallExpr:
		return e.callExpression(s, x)
	}
	return Unknown{"an expression"}
}

func identifier(s *scope, name string) Value {
	if value, ok := s.lookup(name); ok {
		return value
	}
	switch name {
	case "None":
		return nil
	case "True", "False":
		return name == "True"
	}
	return foreign{name: name}
}

func (e *evaluator) list(s *scope, exprs []build.Expr) *List {
	values := make([]Value, len(exprs))
	for i, expr := range exprs {
		values[i] = e.eval(s, expr)
	}
	return e.newList(values, false)
}

func (e *evaluator) conditional(s *scope, x *build.ConditionalExpr) (value Value) {
	switch test(e.eval(s, x.Test)) {
	case yes:
		return e.eval(s, x.Then)
	case no:
		return e.eval(s, x.Else)
	}
	e.uncertainly(func() { value = e.either(e.eval(s, x.Then), e.eval(s, x.Else), "a conditional expression") })
	return value
}

func (e *evaluator) comprehension(outer *scope, x *build.Comprehension) Value {
	s, list, d := outer.child(), e.newList(nil, false), e.newDict()
	var run func(clauses []build.Expr)
	run = func(clauses []build.Expr) {
		if len(clauses) == 0 {
			if pair, ok := x.Body.(*build.KeyValueExpr); ok {
				e.put(d, e.eval(s, pair.Key), e.eval(s, pair.Value))
			} else {
				e.extend(list, &List{Items: []Value{e.eval(s, x.Body)}})
			}
			return
		}
		rest := func() { run(clauses[1:]) }
		switch clause := clauses[0].(type) {
		case *build.IfClause:
			if holds := test(e.eval(s, clause.Cond)); holds == yes {
				rest()
			} else if holds == maybe {
				e.uncertainly(rest)
			}
		case *build.ForClause:
			values, open := e.items(e.eval(s, clause.X))
			for _, value := range values {
				if e.assign(s, clause.Vars, value); e.spend(1) {
					rest()
				}
			}
			if open {
				e.assign(s, clause.Vars, Unknown{})
				e.uncertainly(rest)
			}
		}
	}
	if run(x.Clauses); x.Curly {
		return d
	}
	return list
}

// extend adds to a list in place.
func (e *evaluator) extend(list *List, more Value) {
	values, open := e.items(more)
	if list.born < e.region {
		values, open = nil, true
	}
	list.Items, list.Open = append(list.Items, values...), list.Open || open
	e.bound(list)
}

func field(receiver Value, name string) Value {
	if d, ok := receiver.(*dict); ok && d.fields {
		value, _ := d.get(name)
		return value
	}
	if f, ok := receiver.(foreign); ok && f.name == "native" {
		return foreign{name: name}
	}
	return Unknown{labelOf(receiver) + "." + name}
}

func (e *evaluator) index(container, key Value) Value {
	i, isNumber := key.(int)
	switch c := container.(type) {
	case *dict:
		value, _ := c.get(key)
		return value
	case *List:
		if isNumber && !c.Open && -len(c.Items) <= i && i < len(c.Items) {
			return c.Items[(i+len(c.Items))%len(c.Items)]
		}
	case string:
		if isNumber && isPlain(c) && -len(c) <= i && i < len(c) {
			return c[(i+len(c))%len(c):][:1]
		}
	}
	if !isPlain(key) {
		return Unknown{labelOf(key)}
	}
	return Unknown{labelOf(container)}
}

func (e *evaluator) slice(container, from, to, step Value) Value {
	bounds := func(length int) (start, end int, ok bool) {
		limits := []int{0, length}
		for i, given := range []Value{from, to} {
			if n, isNumber := given.(int); isNumber && n < 0 {
				limits[i] = max(0, length+n)
			} else if isNumber {
				limits[i] = min(length, n)
			} else if given != nil {
				return 0, 0, false
			}
		}
		return limits[0], max(limits[0], limits[1]), step == nil
	}
	switch c := container.(type) {
	case string:
		if start, end, ok := bounds(len(c)); ok && isPlain(c) {
			return c[start:end]
		}
	case *List:
		if start, end, ok := bounds(len(c.Items)); ok && !c.Open {
			part := e.newList(slices.Clone(c.Items[start:end]), false)
			part.tuple = c.tuple
			return part
		}
	}
	return Unknown{labelOf(container)}
}
