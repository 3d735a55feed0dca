package stareval

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// callBuiltin calls one of Starlark's or Bazel's functions. It reports false if it does not model this call.
func (e *evaluator) callBuiltin(s *scope, f externalSymbol, args arguments) (Value, bool) {
	if f.from != "" || f.rule != nil {
		return nil, false
	}
	if kind, ok := strings.CutPrefix(f.name, "attr."); ok {
		return e.attributeDefault(kind, args), true
	}
	first := args.at(0)
	switch f.name {
	case "use_repo_rule":
		label := cmp.Or(first, args.named["repo_rule_bzl_file"])
		name := cmp.Or(args.at(1), args.named["repo_rule_name"])
		return e.useRepoRule(s, Text(label), Text(name)), true
	case "use_extension":
		label := cmp.Or(first, args.named["extension_bzl_file"])
		name := cmp.Or(args.at(1), args.named["extension_name"])
		return externalSymbol{name: Text(name), from: Text(label), extension: true}, true
	case "repository_rule":
		rule := &ruleDefinition{cmp.Or(first, args.named["implementation"]), args.named["attrs"]}
		return externalSymbol{name: "repository_rule", rule: rule}, true
	case "module_extension":
		if f, ok := cmp.Or(first, args.named["implementation"]).(*function); ok && IsEmpty(args.named["tag_classes"]) {
			f.needsNoInput = true
		}
		return unknown{"an extension"}, true
	case "json.decode":
		return e.decodeJSON(first), true
	case "include":
		if file := e.localFile(Text(first), s.module.file); file != "" {
			e.load(file)
		}
		return nil, true
	case "Label":
		if pkg, name, ok := e.splitLabel(Text(first), e.packageOf(s.module.file)); ok && isKnownScalar(first) {
			return workspace.Label(pkg, name), true
		}
		return Text(first), true
	case "dict", "struct":
		d := e.newDict()
		e.update(d, args)
		d.isStruct = f.name == "struct"
		return d, true
	case "hasattr":
		if d, ok := first.(*dictValue); ok {
			return boolValue(e.contains(d, args.at(1))), true
		}
	case "getattr":
		if d, ok := first.(*dictValue); ok {
			return e.dictMethod(d, "get", arguments{positional: args.positional[1:]}), true
		}
	case "list", "tuple", "sorted", "reversed", "enumerate", "zip", "range":
		return e.makeSequence(f.name, args), true
	case "any", "all":
		return boolValue(e.quantify(f.name, first)), true
	case "str":
		return str(first), true
	case "bool":
		return boolValue(truthOf(first)), true
	case "int":
		if number, err := strconv.ParseInt(str(first), 10, 32); err == nil && len(args.positional) == 1 {
			return int(number), true
		}
	case "type":
		if kind := typeOf(first); kind != "" {
			return kind, true
		}
	case "len":
		if text, ok := first.(string); ok {
			return len(text), partial.Known(text)
		}
		items, open := itemsOf(first)
		return len(items), !open
	}
	return nil, false
}

// quantify is any() or all(), as name says.
func (e *evaluator) quantify(name string, list Value) partial.Truth {
	values, open := e.elements(list)
	// One item decides any() if it is true, and all() if it is false.
	decisive := partial.TruthOf(name == "any")
	result := -decisive
	for _, value := range values {
		switch truthOf(value) {
		case decisive:
			return decisive
		case maybe:
			result = maybe
		}
	}
	if open {
		return maybe
	}
	return result
}

// useRepoRule is use_repo_rule(). It returns the project's own rule if the label names a file that defines it.
func (e *evaluator) useRepoRule(s *scope, label, name string) Value {
	if file := e.localFile(label, s.module.file); file != "" {
		if rule, ok := e.load(file).globals[name]; ok {
			return rule
		}
	}
	return externalSymbol{name: name, from: label}
}

// makeSequence calls one of the built-in functions that make a list or a tuple.
func (e *evaluator) makeSequence(name string, args arguments) Value {
	values, open := e.elements(args.at(0))
	if len(args.positional) == 0 {
		open = false
	}
	allStrings := !slices.ContainsFunc(values, func(v Value) bool { return !isKnownScalar(v) || typeOf(v) != "string" })
	second, secondOpen := e.elements(args.at(1))
	switch {
	case name == "range" && len(args.positional) == 1:
		count, ok := args.at(0).(int)
		for i := 0; i < count && count <= maxItems; i++ {
			values = append(values, i)
		}
		open = !ok || count > maxItems || !e.spend(len(values))
	case name == "zip" && len(args.positional) == 2 && !open && !secondOpen:
		values = values[:min(len(values), len(second))]
		for i := range values {
			values[i] = e.newTuple(values[i], second[i])
		}
	case len(args.positional) > 1, len(args.named) > 0, name == "zip",
		name == "sorted" && !allStrings,
		name == "enumerate" && open:
		// These forms are not modelled, or their result depends on items that are not known.
		values = nil
		open = true
	case name == "sorted":
		e.spend(4 * len(values))
		slices.SortFunc(values, func(a, b Value) int { return cmp.Compare(str(a), str(b)) })
	case name == "reversed":
		slices.Reverse(values)
	case name == "enumerate":
		for i := range values {
			values[i] = e.newTuple(i, values[i])
		}
	}
	list := e.newList(values, open)
	list.tuple = name == "tuple"
	return list
}
