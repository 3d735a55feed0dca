package stareval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Value is what is known of a Starlark value: nil (None), a bool, an int, a string that
// may have holes (see package partial), or one of this package's unexported types.
type Value any

// An unknown is a value that only Bazel could tell.
type unknown struct {
	// label is the source text that it came from.
	label string
}

// A derived is what a function of another repository returns when it is given a URL, and nothing else.
// It is not known either, but such a function usually adds mirrors.
type derived struct {
	label, url string
}

// DerivedFrom returns the URL from which a function of another repository has made a value, or "".
func DerivedFrom(v Value) string {
	d, _ := v.(derived)
	return d.url
}

// A listValue is a list or a tuple.
type listValue struct {
	items []Value
	// open reports that there may be other items, at any index.
	open  bool
	tuple bool
	// createdAt is the evaluator's pathCount when the list was made.
	createdAt int
}

// A dictValue is a dict or a struct.
type dictValue struct {
	// keys holds the keys of values, in the order of insertion. Each is a known scalar.
	keys   []Value
	values map[Value]Value
	// open reports that there may be other keys.
	open bool
	// isStruct reports that the keys are a struct's fields.
	isStruct bool
	// createdAt is the evaluator's pathCount when the dict was made.
	createdAt int
}

// A function is a def or a lambda in the project.
type function struct {
	build.Function
	pos resolver.Position
	// scope is the one in which it was defined.
	scope *scope
	// defaults holds the parameters' default values, as they were at the definition.
	defaults map[string]Value
	// needsNoInput reports that it has no parameters, or implements a module extension that has no tags.
	needsNoInput bool
}

// An externalSymbol is a name whose code is not followed:
// a built-in, a repository rule, or a name from another repository.
type externalSymbol struct {
	name string
	// from is the label that it was loaded from, or "".
	from string
	// rule is set if it is one of the project's own repository rules.
	rule *ruleDefinition
	// extension reports that it is what use_extension() returns, whose fields are the extension's tags.
	extension bool
}

// itemsOf returns a list's items or a dict's keys, and whether there may be others. The caller must not change them.
// For any other value it returns none, and true.
func itemsOf(v Value) (items []Value, open bool) {
	switch v := v.(type) {
	case *listValue:
		return v.items, v.open
	case *dictValue:
		return v.keys, v.open
	}
	return nil, true
}

// isKnownScalar reports whether a value is None, a bool, an int or a string with no hole, so that Go can compare it.
func isKnownScalar(v Value) bool {
	switch v := v.(type) {
	case nil, bool, int:
		return true
	case string:
		return partial.Known(v)
	}
	return false
}

// either returns what is known of a value that is a or b.
func (e *evaluator) either(a, b Value, label string) Value {
	if e.equal(a, b, 0) == yes {
		return a
	}
	switch a := a.(type) {
	case string:
		if b, ok := b.(string); ok {
			return partial.Either(a, b, label)
		}
	case *listValue:
		if b, ok := b.(*listValue); ok && len(a.items) == 1 && len(b.items) == 1 {
			return e.newList([]Value{partial.Either(Text(a.items[0]), Text(b.items[0]), label)}, a.open || b.open)
		}
	}
	return unknown{label}
}

const (
	no    = partial.No
	maybe = partial.Maybe
	yes   = partial.Yes
)

// boolValue returns the outcome of a condition as a bool, or as unknown if it is undecided.
func boolValue(t partial.Truth) Value {
	if t == maybe {
		return unknown{"a condition"}
	}
	return t == yes
}

// truthOf returns whether a value counts as true in a condition.
func truthOf(v Value) partial.Truth {
	nonEmpty := func(length int, open bool) partial.Truth {
		if length == 0 && open {
			return maybe
		}
		return partial.TruthOf(length > 0)
	}
	switch v := v.(type) {
	case nil:
		return no
	case bool:
		return partial.TruthOf(v)
	case int:
		return partial.TruthOf(v != 0)
	case string:
		return nonEmpty(len(strings.ReplaceAll(partial.Blank(v), partial.Mark, "")), !partial.Known(v))
	case *function, *ruleContext:
		return yes
	}
	items, open := itemsOf(v)
	return nonEmpty(len(items), open)
}

// equal is the == operator. depth is the number of lists around the two values.
func (e *evaluator) equal(a, b Value, depth int) partial.Truth {
	// Two unknown values may differ even if their labels are the same.
	_, isUnknown := a.(unknown)
	text, _ := a.(string)
	if !isUnknown && DerivedFrom(a) == "" && a == b && partial.Known(text) {
		return yes
	}
	bothScalars := isKnownScalar(a) && isKnownScalar(b)
	onlyAIsNone := a == nil && typeOf(b) != ""
	onlyBIsNone := b == nil && typeOf(a) != ""
	if bothScalars || onlyAIsNone || onlyBIsNone {
		return no
	}
	x, _ := a.(*listValue)
	y, _ := b.(*listValue)
	if x == nil || y == nil || x.open || y.open || depth > maxDepth || !e.spend(cost(x)) {
		return maybe
	}
	result := partial.TruthOf(len(x.items) == len(y.items) && x.tuple == y.tuple)
	for i := 0; result != no && i < len(x.items); i++ {
		result = min(result, e.equal(x.items[i], y.items[i], depth+1))
	}
	return result
}

// typeOf is type(), or "" if it is not known.
func typeOf(v Value) string {
	switch v := v.(type) {
	case nil:
		return "NoneType"
	case bool:
		return "bool"
	case int:
		return "int"
	case string:
		return "string"
	case *listValue:
		if v.tuple {
			return "tuple"
		}
		return "list"
	case *dictValue:
		if v.isStruct {
			return "struct"
		}
		return "dict"
	}
	return ""
}

// str is Starlark's str(). It gives a hole for anything but a scalar.
func str(v Value) string {
	switch v := v.(type) {
	case nil:
		return "None"
	case string:
		return v
	case int:
		return strconv.Itoa(v)
	case bool:
		if v {
			return "True"
		}
		return "False"
	}
	return partial.Hole(labelOf(v))
}

// Text returns an attribute as text: "" for None, and a hole for what is no string or number.
func Text(v Value) string {
	if v == nil {
		return ""
	}
	return str(v)
}

// Texts returns a list attribute's items. A hole stands for those that are not known.
func Texts(v Value) []string {
	list, ok := v.(*listValue)
	if !ok {
		return slices.DeleteFunc([]string{Text(v)}, func(text string) bool { return text == "" })
	}
	var texts []string
	for _, item := range list.items {
		texts = append(texts, Text(item))
	}
	if list.open {
		texts = append(texts, partial.Hole("a list"))
	}
	return texts
}

// IsEmpty reports whether a value is known to be false, as an attribute's default is.
func IsEmpty(v Value) bool { return truthOf(v) == no }

// labelOf returns the words by which a message names a value that is not known.
func labelOf(v Value) string {
	switch v := v.(type) {
	case unknown:
		return v.label
	case derived:
		return v.label
	case externalSymbol:
		return v.name
	case string:
		return partial.Label(v)
	}
	return "a " + typeOf(v)
}

// cost returns the steps that it takes to read a value and its items, but not the items of those.
func cost(v Value) int {
	items, _ := itemsOf(v)
	steps := textCost(v) + len(items)
	for _, item := range items {
		steps += textCost(item)
	}
	return steps
}

// textCost returns the steps that it takes to read a string or a label. Other values cost none.
func textCost(v Value) int {
	switch v := v.(type) {
	case string:
		return len(v) / 32
	case unknown:
		return len(v.label) / 32
	}
	return 0
}
