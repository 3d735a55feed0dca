package stareval

import (
	"cmp"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
)

func (e *evaluator) binary(s *scope, x *build.BinaryExpr) Value {
	left := e.eval(s, x.X)
	if x.Op != "and" && x.Op != "or" {
		return e.operate(x.Op, left, e.eval(s, x.Y))
	}
	switch test(left) {
	case partial.TruthOf(x.Op == "or"):
		return left
	case maybe:
		e.uncertainly(func() { e.eval(s, x.Y) })
		return Unknown{labelOf(left)}
	}
	return e.eval(s, x.Y)
}

func (e *evaluator) operate(operator string, a, b Value) Value {
	switch operator {
	case "==":
		return valueOf(e.equal(a, b, 0))
	case "!=":
		return valueOf(-e.equal(a, b, 0))
	case "in":
		return valueOf(e.contains(b, a))
	case "not in":
		return valueOf(-e.contains(b, a))
	}
	x, xIsNumber := a.(int)
	y, yIsNumber := b.(int)
	switch either := func(kind string) bool { return typeOf(a) == kind || typeOf(b) == kind }; {
	case xIsNumber && yIsNumber:
		return arithmetic(operator, x, y)
	case operator == "%" && typeOf(a) == "string":
		return partial.Bound(percent(str(a), b))
	case operator == "+" && either("string"):
		return partial.Join([]string{str(a), str(b)}, "")
	case operator == "+" && (either("list") || either("tuple")):
		sum := e.newList(nil, false)
		sum.tuple = either("tuple")
		e.extend(sum, a)
		e.extend(sum, b)
		return sum
	case operator == "|" && either("dict"):
		union := e.newDict()
		e.update(union, arguments{positional: []Value{a, b}})
		return union
	case !isPlain(a):
		return Unknown{labelOf(a)}
	}
	return Unknown{labelOf(b)}
}

func arithmetic(operator string, x, y int) Value {
	switch order := cmp.Compare(x, y); {
	case max(x, -x, y, -y) > 1<<30:
	case operator == "+":
		return x + y
	case operator == "-":
		return x - y
	case operator == "*":
		return x * y
	case operator == "<" || operator == ">=":
		return (order < 0) == (operator == "<")
	case operator == ">" || operator == "<=":
		return (order > 0) == (operator == ">")
	}
	return Unknown{"a number"}
}

func (e *evaluator) contains(container, item Value) partial.Truth {
	switch c := container.(type) {
	case *dict:
		_, found := c.get(item)
		return found
	case *List:
		found := no
		if !e.spend(weight(c) + len(c.Items)*textWeight(item)) {
			return maybe
		}
		if c.Open {
			found = maybe
		}
		for _, other := range c.Items {
			found = max(found, e.equal(other, item, 0))
		}
		return found
	case string:
		if isPlain(c) && isPlain(item) {
			return partial.TruthOf(strings.Contains(c, str(item)))
		}
	}
	return maybe
}
