package stareval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// stringMethod calls a string's method. Only format and join give a result for text that has holes.
func (e *evaluator) stringMethod(text, name string, args arguments) Value {
	if !e.spend(len(text)/32 + args.cost()) {
		return tooLong
	}
	switch name {
	case "format":
		return partial.Bound(format(text, args))
	case "join":
		return partial.Join(Texts(args.at(0)), text)
	}
	for _, value := range append([]Value{text}, args.positional...) {
		if !isKnownScalar(value) {
			return unknown{labelOf(value)}
		}
	}
	first := Text(args.at(0))
	// The last argument of replace, split and rsplit may limit how often they apply.
	count, limited := args.at(max(0, len(args.positional)-1)).(int)
	if !limited {
		count = -1
	}
	switch {
	case len(args.named) > 0: // Keyword arguments are not modelled.
	case name == "replace":
		return partial.Replace(text, first, Text(args.at(1)), count)
	case name == "split" && first != "":
		return e.stringList(split(text, first, count))
	case name == "rsplit" && first != "":
		parts := strings.Split(text, first)
		if kept := len(parts) - count; count >= 0 && kept > 1 {
			parts = slices.Concat([]string{strings.Join(parts[:kept], first)}, parts[kept:])
		}
		return e.stringList(parts)
	case name == "elems":
		return e.stringList(strings.Split(text, ""))
	case name == "partition":
		if before, after, found := strings.Cut(text, first); found {
			return e.newTuple(before, first, after)
		}
		return e.newTuple(text, "", "")
	case name == "rpartition":
		if i := strings.LastIndex(text, first); i >= 0 {
			return e.newTuple(text[:i], first, text[i+len(first):])
		}
		return e.newTuple("", "", text)
	case len(args.positional) <= 1:
		return simpleMethod(text, name, first)
	}
	return unknown{name + "()"}
}

// split is str.split, which cuts at most count times unless that is negative.
func split(text, separator string, count int) []string {
	if count < 0 {
		return strings.Split(text, separator)
	}
	return strings.SplitN(text, separator, count+1)
}

// stringList returns texts as a list.
func (e *evaluator) stringList(texts []string) Value {
	values := make([]Value, len(texts))
	for i, text := range texts {
		values[i] = text
	}
	return e.newList(values, false)
}

// simpleMethod calls a method that takes one string or none.
func simpleMethod(text, name, argument string) Value {
	cutset := argument
	if cutset == "" {
		cutset = " \t\r\n"
	}
	switch name {
	case "lower":
		return strings.ToLower(text)
	case "upper":
		return strings.ToUpper(text)
	case "strip":
		return strings.Trim(text, cutset)
	case "lstrip":
		return strings.TrimLeft(text, cutset)
	case "rstrip":
		return strings.TrimRight(text, cutset)
	case "removeprefix":
		return strings.TrimPrefix(text, argument)
	case "removesuffix":
		return strings.TrimSuffix(text, argument)
	case "startswith":
		return strings.HasPrefix(text, argument)
	case "endswith":
		return strings.HasSuffix(text, argument)
	case "find", "index":
		return strings.Index(text, argument)
	case "rfind", "rindex":
		return strings.LastIndex(text, argument)
	case "isdigit":
		return text != "" && strings.Trim(text, "0123456789") == ""
	case "count":
		return strings.Count(text, argument)
	}
	return unknown{name + "()"}
}

// format is str.format.
func format(template string, args arguments) string {
	var out strings.Builder
	nextIndex := 0 // the argument that the next {} takes
	for template != "" && out.Len() <= partial.MaxLength {
		if strings.HasPrefix(template, "{{") || strings.HasPrefix(template, "}}") {
			template = template[1:]
		} else if template[0] == '{' {
			var name string
			name, template, _ = strings.Cut(template[1:], "}")
			name = strings.TrimSuffix(name, "!s")
			if name == "" {
				name = strconv.Itoa(nextIndex)
				nextIndex++
			}
			value, found := args.named[name]
			if i, err := strconv.Atoi(name); err == nil && 0 <= i && i < len(args.positional) {
				value = args.at(i)
			} else if !found {
				value = unknown{"{" + name + "}"}
			}
			out.WriteString(str(value))
			continue
		}
		out.WriteByte(template[0])
		template = template[1:]
	}
	return out.String()
}

// formatPercent is the % operator on a string, for %s and %d. From any other conversion on, the result is a hole.
func formatPercent(template string, operand Value) string {
	values := []Value{operand}
	if list, ok := operand.(*listValue); ok && list.tuple && !list.open {
		values = list.items
	}
	var out strings.Builder
	for out.Len() <= partial.MaxLength {
		before, rest, _ := strings.Cut(template, "%")
		out.WriteString(before)
		if rest == "" {
			break
		}
		template = rest[1:]
		switch {
		case rest[0] == '%':
			out.WriteByte('%')
		case rest[0] != 's' && rest[0] != 'd':
			return out.String() + partial.Hole("%"+rest[:1])
		case len(values) == 0:
			out.WriteString(partial.Hole(labelOf(operand)))
		default:
			out.WriteString(str(values[0]))
			values = values[1:]
		}
	}
	return out.String()
}
