package stareval

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// An Action is one thing that a repository rule does: it calls a method
// of its context, or passes the context to a function of another repository.
type Action struct {
	// Name is that of the method or the function.
	Name string
	// From is the label that the function was loaded from, or "" for a method.
	From string
	// Path is the same for the actions that happen under the same conditions.
	Path int
	args arguments
}

// Arg returns the argument that is at an index, or else has a name.
func (a Action) Arg(index int, name string) Value {
	return cmp.Or(a.args.at(index), a.args.named[name])
}

// A ruleDefinition is one of the project's own repository rules.
type ruleDefinition struct {
	implementation Value
	// defaults is a dict with each attribute's default.
	defaults Value
}

// A ruleContext is the argument of a repository rule's implementation.
type ruleContext struct {
	attrs   *dictValue
	actions []Action
}

// attributeDefault is a call such as attr.string(). It gives the value of an attribute that is left out.
func (e *evaluator) attributeDefault(kind string, args arguments) Value {
	value, hasDefault := args.named["default"]
	switch {
	case hasDefault:
		return value
	case strings.HasSuffix(kind, "_dict"):
		return e.newDict()
	case strings.HasSuffix(kind, "_list"):
		return e.newList(nil, false)
	}
	return map[string]Value{"string": "", "bool": false, "int": 0}[kind]
}

// followRule returns what a rule does with the given attributes. It returns nil if that is not fully known.
func (e *evaluator) followRule(rule *ruleDefinition, args arguments) []Action {
	implementation, ok := rule.implementation.(*function)
	if !ok || args.open || !e.ruleBudget.Spend(1) {
		return nil
	}
	// This work has steps of its own. Past them a rule is only not understood, and no call is missed.
	gapCount := len(e.Gaps)
	e.budget, e.ruleBudget = e.ruleBudget, e.budget
	defer func() {
		e.budget, e.ruleBudget = e.ruleBudget, e.budget
		e.Gaps = e.Gaps[:gapCount]
		e.outOfBudget = false
		e.context = nil
	}()
	context := &ruleContext{attrs: e.newDict()}
	if rule.defaults != nil {
		e.update(context.attrs, arguments{positional: []Value{rule.defaults}})
	}
	e.update(context.attrs, arguments{named: args.named})
	context.attrs.isStruct = true
	e.context = context
	e.callFunction(implementation, arguments{positional: []Value{context}}, implementation.pos)
	if e.outOfBudget || len(e.Gaps) > gapCount {
		return nil
	}
	return context.actions
}

// act records an action of the rule that is being followed.
func (e *evaluator) act(name, from string, args arguments) {
	if e.context != nil && e.spend(20) {
		e.context.actions = append(e.context.actions, Action{name, from, e.currentPath, args})
	}
}

// passesContext reports whether the context of the rule that is being followed is among some arguments.
func (e *evaluator) passesContext(args arguments) bool {
	values := slices.AppendSeq(slices.Clone(args.positional), maps.Values(args.named))
	return e.context != nil && slices.Contains(values, Value(e.context))
}

// contextMethod is path() or read(), of the context of a rule or an extension. It reports false for any other call.
func (e *evaluator) contextMethod(name string, args arguments) (Value, bool) {
	label, ok := args.at(0).(string)
	switch {
	case !ok || len(args.positional) != 1:
		return nil, false
	case name == "path":
		return label, true
	case name != "read" || !partial.Known(label) || !strings.Contains(label, "//"):
		return nil, false
	}
	file, inProject := e.Path(label)
	if !inProject || !e.spend(100) {
		return nil, false
	}
	read, err := input.Read(e.ws.FS, file, partial.MaxLength)
	return string(read.Text), err == nil && e.spend(len(read.Text)/16)
}

// decodeJSON is json.decode.
func (e *evaluator) decodeJSON(text Value) Value {
	var decoded any
	if !isKnownScalar(text) || !e.spend(len(Text(text))/4) || json.Unmarshal([]byte(Text(text)), &decoded) != nil {
		return unknown{"json.decode()"}
	}
	return e.fromJSON(decoded)
}

// fromJSON converts what encoding/json has decoded. That loses the order of keys, so they are sorted.
func (e *evaluator) fromJSON(decoded any) Value {
	switch x := decoded.(type) {
	case []any:
		items := make([]Value, len(x))
		for i, item := range x {
			items[i] = e.fromJSON(item)
		}
		return e.newList(items, false)
	case map[string]any:
		d := e.newDict()
		for _, key := range slices.Sorted(maps.Keys(x)) {
			e.put(d, key, e.fromJSON(x[key]))
		}
		return d
	case float64:
		if x != float64(int32(x)) {
			return unknown{"a number"}
		}
		return int(x)
	}
	return decoded
}
