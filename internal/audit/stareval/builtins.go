package stareval

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/lockstep-build/lockstep/internal/workspace"
)

// builtin calls one of Starlark's or Bazel's functions, and reports whether it knows it.
func (e *evaluator) builtin(s *scope, f foreign, args arguments) (Value, bool) {
	if f.from != "" || f.custom {
		return nil, false
	}
	first := args.at(0)
	switch f.name {
	case "use_repo_rule":
		return e.repoRule(s, Text(cmp.Or(first, args.named["repo_rule_bzl_file"])), Text(cmp.Or(args.at(1), args.named["repo_rule_name"]))), true
	case "repository_rule":
		return foreign{name: "repository_rule", custom: true}, true
	case "include":
		if file := e.local(Text(first), s.module.file); file != "" {
			e.load(file)
		}
		return nil, true
	case "Label":
		if pkg, name, ok := e.split(Text(first), e.packageOf(s.module.file)); ok && isPlain(first) {
			return workspace.Label(pkg, name), true
		}
		return Text(first), true
	case "dict", "struct":
		d := e.newDict()
		e.update(d, args)
		d.fields = f.name == "struct"
		return d, true
	case "getattr", "hasattr":
		if d, ok := first.(*dict); ok && f.name == "hasattr" {
			return valueOf(e.contains(d, args.at(1))), true
		} else if ok {
			return e.dictMethod(d, "get", arguments{positional: args.positional[1:]}), true
		}
	case "list", "tuple", "sorted", "reversed", "enumerate", "zip", "range":
		return e.sequence(f.name, args), true
	case "str":
		return str(first), true
	case "bool":
		return valueOf(test(first)), true
	case "int":
		if number, err := strconv.ParseInt(str(first), 10, 32); err == nil && len(args.positional) == 1 {
			return int(number), true
		}
	case "type":
		if kind := typeOf(first); kind != "" {
			return kind, true
		}
	case "len":
		if text, ok := first.(string); ok && isPlain(text) {
			return len(text), true
		} else if list, ok := first.(*List); ok && !list.Open {
			return len(list.Items), true
		} else if d, ok := first.(*dict); ok && !d.open {
			return len(d.keys), true
		}
	}
	return nil, false
}

func (e *evaluator) repoRule(s *scope, label, name string) Value {
	if file := e.local(label, s.module.file); file != "" {
		if rule, ok := e.load(file).globals[name]; ok {
			return rule
		}
	}
	return foreign{name: name, from: label}
}

func (e *evaluator) tuple(values ...Value) Value {
	e.spend(4)
	return &List{Items: values, tuple: true, born: e.clock}
}

// sequence calls one of the functions that make a list.
func (e *evaluator) sequence(name string, args arguments) Value {
	values, open := e.items(args.at(0))
	if len(args.positional) == 0 {
		open = false
	}
	plain := !slices.ContainsFunc(values, func(v Value) bool { return !isPlain(v) || typeOf(v) != "string" })
	switch second, secondOpen := e.items(args.at(1)); {
	case name == "range" && len(args.positional) == 1:
		count, ok := args.at(0).(int)
		for i := 0; i < count && count <= maxItems; i++ {
			values = append(values, i)
		}
		open = !ok || count > maxItems || !e.spend(len(values))
	case name == "zip" && len(args.positional) == 2 && !open && !secondOpen:
		values = values[:min(len(values), len(second))]
		for i := range values {
			values[i] = e.tuple(values[i], second[i])
		}
	case len(args.positional) > 1 || len(args.named) > 0 || name == "zip" || name == "sorted" && !plain || name == "enumerate" && open:
		values, open = nil, true
	case name == "sorted":
		e.spend(4 * len(values))
		slices.SortFunc(values, func(a, b Value) int { return cmp.Compare(str(a), str(b)) })
	case name == "reversed":
		slices.Reverse(values)
	case name == "enumerate":
		for i := range values {
			values[i] = e.tuple(i, values[i])
		}
	}
	list := e.newList(values, open)
	list.tuple = name == "tuple"
	return list
}

func (e *evaluator) listMethod(list *List, name string, args arguments) Value {
	switch name {
	case "append":
		e.extend(list, &List{Items: []Value{args.at(0)}})
	case "extend":
		e.extend(list, args.at(0))
	case "index":
	default:
		e.spoil(list)
	}
	return Unknown{name + "()"}
}

// update is dict.update, and the work of dict().
func (e *evaluator) update(d *dict, args arguments) {
	for _, source := range args.positional {
		values, open := e.items(source)
		if open {
			e.spoil(d)
		}
		for _, value := range values {
			if other, ok := source.(*dict); ok {
				e.put(d, value, other.values[value])
			} else {
				e.put(d, e.index(value, 0), e.index(value, 1))
			}
		}
	}
	if args.open {
		e.spoil(d)
	}
	for _, name := range args.names() {
		e.put(d, name, args.named[name])
	}
}

func (e *evaluator) dictMethod(d *dict, name string, args arguments) Value {
	switch name {
	case "get", "pop", "setdefault":
		return e.lookupMethod(d, name, args.at(0), cmp.Or(args.at(1), args.named["default"]))
	case "keys", "values", "items":
		values, open := e.items(d)
		for i, key := range values {
			switch name {
			case "values":
				values[i] = d.values[key]
			case "items":
				values[i] = e.tuple(key, d.values[key])
			}
		}
		return e.newList(values, open)
	case "update":
		e.update(d, args)
		return nil
	}
	e.spoil(d)
	return Unknown{name + "()"}
}

func (e *evaluator) lookupMethod(d *dict, name string, key, fallback Value) Value {
	value, found := d.get(key)
	if found == no {
		value = fallback
	}
	switch {
	case name == "setdefault" && found != yes:
		e.put(d, key, value)
	case name != "pop" || found == no:
	case d.born < e.region || !isPlain(key):
		e.put(d, key, Unknown{Text(key)})
	default:
		e.spend(len(d.keys) / 8)
		delete(d.values, key)
		d.keys = slices.DeleteFunc(d.keys, func(other Value) bool { return other == key })
	}
	return value
}
