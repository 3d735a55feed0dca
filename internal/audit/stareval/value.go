package stareval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Value is nil (None), a bool, an int, a string that may have holes (see
// package partial), a [*List], an [Unknown], or one of this package's own types.
type Value any

// Unknown is a value that only Bazel could tell.
type Unknown struct {
	// Label is the source text that it came from.
	Label string
}

// A List is a list or a tuple.
type List struct {
	Items []Value
	// Open reports that there may be other items, at any index.
	Open  bool
	tuple bool
	// born is the clock when the list was made.
	born int
}

// A dict is also a struct, if its keys are fields.
type dict struct {
	keys   []Value
	values map[Value]Value
	// open reports that there may be other keys.
	open, fields bool
	born         int
}

type function struct {
	build.Function
	pos      resolver.Position
	scope    *scope
	defaults map[string]Value
}

// A foreign is a built-in, a repository rule, or a name from another repository.
type foreign struct {
	name, from string
	custom     bool
}

func (e *evaluator) newList(items []Value, open bool) *List {
	e.spend(3 + len(items))
	return e.bound(&List{Items: items, Open: open, born: e.clock})
}

// bound forgets the items of a list that has grown too long.
func (e *evaluator) bound(list *List) *List {
	if len(list.Items) > maxItems {
		e.pastLimit("makes a list of more than %d items", maxItems)
		e.spoil(list)
	}
	return list
}

func (e *evaluator) newDict() *dict {
	e.spend(20)
	return &dict{values: map[Value]Value{}, born: e.clock}
}

// isPlain reports whether a value is fully known, and Go can compare it.
func isPlain(v Value) bool {
	switch v := v.(type) {
	case nil, bool, int:
		return true
	case string:
		return partial.Known(v)
	}
	return false
}

func (d *dict) get(key Value) (Value, partial.Truth) {
	if !isPlain(key) {
		return Unknown{labelOf(key)}, maybe
	}
	value, found := d.values[key]
	switch _, unknown := value.(Unknown); {
	case unknown:
		return value, maybe
	case found:
		return value, yes
	case d.open:
		return Unknown{Text(key)}, maybe
	}
	return Unknown{Text(key)}, no
}

// put sets a key. On a path that is not certain, the old value may stay.
func (e *evaluator) put(d *dict, key, value Value) {
	if !isPlain(key) {
		e.spoil(d)
		return
	}
	e.spend(4)
	old, found := d.values[key]
	if !found {
		d.keys, old = append(d.keys, key), Unknown{Text(key)}
	}
	if d.born < e.region {
		value = e.either(old, value, Text(key))
	}
	d.values[key] = value
}

// spoil forgets what a list or a dict holds, after a change that is not followed.
func (e *evaluator) spoil(v Value) {
	switch v := v.(type) {
	case *List:
		v.Items, v.Open = nil, true
	case *dict:
		e.spend(len(v.keys))
		for _, key := range v.keys {
			v.values[key] = Unknown{Text(key)}
		}
		v.open = true
	}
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
	case *List:
		if b, ok := b.(*List); ok && len(a.Items) == 1 && len(b.Items) == 1 {
			return e.newList([]Value{partial.Either(Text(a.Items[0]), Text(b.Items[0]), label)}, a.Open || b.Open)
		}
	}
	return Unknown{label}
}

const (
	no    = partial.No
	maybe = partial.Maybe
	yes   = partial.Yes
)

func valueOf(t partial.Truth) Value {
	if t == maybe {
		return Unknown{"a condition"}
	}
	return t == yes
}

func test(v Value) partial.Truth {
	filled := func(length int, open bool) partial.Truth {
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
		return filled(len(strings.ReplaceAll(partial.Blank(v), partial.Mark, "")), !partial.Known(v))
	case *List:
		return filled(len(v.Items), v.Open)
	case *dict:
		return filled(len(v.keys), v.open)
	case *function:
		return yes
	}
	return maybe
}

func (e *evaluator) equal(a, b Value, depth int) partial.Truth {
	_, unknown := a.(Unknown)
	if _, text := a.(string); !unknown && (!text || isPlain(a)) && a == b {
		return yes
	}
	if isPlain(a) && isPlain(b) || a == nil && typeOf(b) != "" || b == nil && typeOf(a) != "" {
		return no
	}
	x, _ := a.(*List)
	y, _ := b.(*List)
	if x == nil || y == nil || x.Open || y.Open || depth > maxDepth || !e.spend(weight(x)) {
		return maybe
	}
	result := partial.TruthOf(len(x.Items) == len(y.Items) && x.tuple == y.tuple)
	for i := 0; result != no && i < len(x.Items); i++ {
		result = min(result, e.equal(x.Items[i], y.Items[i], depth+1))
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
	case *List:
		if v.tuple {
			return "tuple"
		}
		return "list"
	case *dict:
		if v.fields {
			return "struct"
		}
		return "dict"
	}
	return ""
}

// str is str().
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
	list, ok := v.(*List)
	if !ok {
		return slices.DeleteFunc([]string{Text(v)}, func(text string) bool { return text == "" })
	}
	var texts []string
	for _, item := range list.Items {
		texts = append(texts, Text(item))
	}
	if list.Open {
		texts = append(texts, partial.Hole("a list"))
	}
	return texts
}

// IsEmpty reports whether a value is known to be false, as an attribute's default is.
func IsEmpty(v Value) bool { return test(v) == no }

func labelOf(v Value) string {
	switch v := v.(type) {
	case Unknown:
		return v.Label
	case foreign:
		return v.name
	case string:
		return partial.Label(v)
	}
	return "a " + typeOf(v)
}

// items returns what a loop over a value visits, and whether there may be more.
func (e *evaluator) items(v Value) ([]Value, bool) {
	if e.spent || !e.spend(weight(v)) {
		return nil, true
	}
	switch v := v.(type) {
	case *List:
		return slices.Clone(v.Items), v.Open
	case *dict:
		return slices.Clone(v.keys), v.open
	}
	return nil, true
}

// weight returns the steps that it takes to read a value and its items, but not theirs.
func weight(v Value) int {
	var items []Value
	switch v := v.(type) {
	case *List:
		items = v.Items
	case *dict:
		items = v.keys
	}
	steps := textWeight(v) + len(items)
	for _, item := range items {
		steps += textWeight(item)
	}
	return steps
}

func textWeight(v Value) int {
	switch v := v.(type) {
	case string:
		return len(v) / 32
	case Unknown:
		return len(v.Label) / 32
	}
	return 0
}
