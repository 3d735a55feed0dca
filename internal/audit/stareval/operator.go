package stareval

import (
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// evalBinary evaluates a binary expression, with the short circuit of "and" and "or".
func (e *evaluator) evalBinary(s *scope, x *build.BinaryExpr) Value {
	left := e.eval(s, x.X)
	if x.Op != "and" && x.Op != "or" {
		return e.operate(x.Op, left, e.eval(s, x.Y))
	}
	switch truthOf(left) {
	case partial.TruthOf(x.Op == "or"): // True decides an "or", and false an "and".
		return left
	case maybe:
		e.onUncertainPath(func() { e.eval(s, x.Y) })
		return unknown{labelOf(left)}
	}
	return e.eval(s, x.Y)
}

// operate applies a binary operator other than "and" and "or".
func (e *evaluator) operate(operator string, a, b Value) Value {
	switch operator {
	case "==":
		return boolValue(e.equal(a, b, 0))
	case "!=":
		return boolValue(-e.equal(a, b, 0))
	case "in":
		return boolValue(e.contains(b, a))
	case "not in":
		return boolValue(-e.contains(b, a))
	}
	x, xIsNumber := a.(int)
	y, yIsNumber := b.(int)
	eitherIs := func(kind string) bool { return typeOf(a) == kind || typeOf(b) == kind }
	areKnownStrings := typeOf(a) == "string" && typeOf(b) == "string" && partial.Known(str(a), str(b))
	hasSequence := eitherIs("list") || eitherIs("tuple")
	switch {
	case xIsNumber && yIsNumber:
		return arithmetic(operator, x, y)
	case areKnownStrings && strings.ContainsAny(operator, "<>"):
		return arithmetic(operator, strings.Compare(str(a), str(b)), 0)
	case operator == "%" && typeOf(a) == "string":
		return partial.Bound(formatPercent(str(a), b))
	case operator == "+" && eitherIs("string"):
		return partial.Join([]string{str(a), str(b)}, "")
	case operator == "+" && hasSequence:
		sum := e.newList(nil, false)
		sum.tuple = eitherIs("tuple")
		e.extend(sum, a)
		e.extend(sum, b)
		return sum
	case operator == "|" && eitherIs("dict"):
		union := e.newDict()
		e.update(union, arguments{positional: []Value{a, b}})
		return union
	case !isKnownScalar(a):
		return unknown{labelOf(a)}
	}
	return unknown{labelOf(b)}
}

// arithmetic applies an operator to two numbers. The result is unknown if they are large enough to risk an overflow.
func arithmetic(operator string, x, y int) Value {
	if max(x, -x, y, -y) <= 1<<30 {
		switch operator {
		case "+":
			return x + y
		case "-":
			return x - y
		case "*":
			return x * y
		case "<":
			return x < y
		case "<=":
			return x <= y
		case ">":
			return x > y
		case ">=":
			return x >= y
		}
	}
	return unknown{"a number"}
}

// contains is "item in container".
func (e *evaluator) contains(container, item Value) partial.Truth {
	switch c := container.(type) {
	case *dictValue:
		_, found := c.get(item)
		return found
	case *listValue:
		found := no
		if !e.spend(cost(c) + len(c.items)*textCost(item)) {
			return maybe
		}
		if c.open {
			found = maybe
		}
		for _, other := range c.items {
			found = max(found, e.equal(other, item, 0))
		}
		return found
	case string:
		if isKnownScalar(c) && isKnownScalar(item) {
			return partial.TruthOf(strings.Contains(c, str(item)))
		}
	}
	return maybe
}
