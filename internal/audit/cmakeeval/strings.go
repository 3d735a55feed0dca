package cmakeeval

import (
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// stringCommand is string(). An operation that it does not model makes the variables that it names unknown.
func (e *evaluator) stringCommand(args []string) {
	// joinFrom concatenates the arguments from an index onwards.
	joinFrom := func(i int) string { return partial.Join(args[min(i, len(args)):], "") }
	// transform sets a variable to a function of known text.
	transform := func(out, text string, f func(string) string) {
		if partial.Known(text) && e.spend(len(text)/16) {
			e.set(out, f(text))
		} else {
			e.set(out, partial.Hole(partial.Label(text)))
		}
	}
	first := argAt(args, 1)
	second := argAt(args, 2)
	switch argAt(args, 0) {
	case "APPEND":
		e.set(first, e.textToExtend(first)+joinFrom(2))
	case "PREPEND":
		e.set(first, joinFrom(2)+e.textToExtend(first))
	case "CONCAT":
		e.set(first, joinFrom(2))
	case "JOIN":
		e.set(second, partial.Join(args[min(3, len(args)):], first))
	case "REPLACE":
		if first == "" {
			e.set(argAt(args, 3), joinFrom(4))
		} else if e.spend(len(joinFrom(4)) / 8) {
			e.set(argAt(args, 3), partial.Replace(joinFrom(4), first, second, -1))
		}
	case "TOLOWER":
		transform(second, first, strings.ToLower)
	case "TOUPPER":
		transform(second, first, strings.ToUpper)
	case "STRIP":
		transform(second, first, strings.TrimSpace)
	case "LENGTH":
		transform(second, first, func(text string) string { return strconv.Itoa(len(text)) })
	case "SUBSTRING":
		transform(argAt(args, 4), first, func(text string) string { return substring(text, second, argAt(args, 3)) })
	case "JSON":
		e.jsonCommand(args[1:])
	case "REGEX":
		e.regexCommand(args[1:])
	default:
		e.forgetOutputs(args[min(1, len(args)):])
	}
}

// substring is string(SUBSTRING). A negative length takes the rest of the text.
func substring(text, begin, length string) string {
	start, errStart := strconv.Atoi(begin)
	count, errCount := strconv.Atoi(length)
	if errStart != nil || errCount != nil || start < 0 || start > len(text) {
		return partial.Hole("a SUBSTRING")
	}
	text = text[start:]
	if count >= 0 && count < len(text) {
		return text[:count]
	}
	return text
}
