package cmakeeval

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/partial"
)

func (e *evaluator) stringCommand(args []string) {
	from := func(i int) string { return partial.Join(args[min(i, len(args)):], "") }
	// transform sets a variable to a function of known text.
	transform := func(out, text string, f func(string) string) {
		if partial.Known(text) {
			e.set(out, f(text))
		} else {
			e.set(out, partial.Hole(partial.Label(text)))
		}
	}
	switch first, second := at(args, 1), at(args, 2); at(args, 0) {
	case "APPEND":
		e.set(first, e.extensible(first)+from(2))
	case "PREPEND":
		e.set(first, from(2)+e.extensible(first))
	case "CONCAT":
		e.set(first, from(2))
	case "JOIN":
		e.set(second, partial.Join(args[min(3, len(args)):], first))
	case "REPLACE":
		if first == "" {
			e.set(at(args, 3), from(4))
		} else {
			e.set(at(args, 3), partial.Replace(from(4), first, second, -1))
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
		transform(at(args, 4), first, func(text string) string { return substring(text, second, at(args, 3)) })
	case "JSON":
		e.jsonCommand(args[1:])
	case "REGEX":
		e.regexCommand(args[1:])
	default:
		e.forgetNamed(args[min(1, len(args)):])
	}
}

func substring(text, begin, length string) string {
	start, errStart := strconv.Atoi(begin)
	count, errCount := strconv.Atoi(length)
	if errStart != nil || errCount != nil || start < 0 || start > len(text) {
		return partial.Hole("a SUBSTRING")
	}
	if text = text[start:]; count >= 0 && count < len(text) {
		return text[:count]
	}
	return text
}

func (e *evaluator) regexCommand(args []string) {
	switch {
	case at(args, 0) == "MATCH" && len(args) > 3:
		e.match(args[1], partial.Join(args[3:], ""))
		e.set(args[2], e.text("CMAKE_MATCH_0"))
	case at(args, 0) == "REPLACE" && len(args) > 4:
		text := partial.Join(args[4:], "")
		result := holeFor(args[3])
		if e.match(args[1], text) != maybe {
			result = replaceAll(e.pattern(args[1]), text, args[2], result)
		}
		e.set(args[3], result)
	default:
		e.match(partial.Mark, "")
		e.forgetNamed(args)
	}
}

// replaceAll is REGEX REPLACE, or unknown where CMake's result may not be Go's.
func replaceAll(pattern *regexp.Regexp, text, replacement, unknown string) string {
	matches := pattern.FindAllStringIndex(text, -1)
	if len(matches)*len(replacement)+len(text)*strings.Count(replacement, `\`) > partial.MaxLength {
		return unknown
	}
	// Before CMake 4.1, "^" matches again after each replacement.
	if len(matches) > 0 && strings.HasPrefix(pattern.String(), "(?s)^") && matches[0][1] < len(text) && pattern.MatchString(text[matches[0][1]:]) {
		return unknown
	}
	pairs := []string{"$", "$$", `\\`, `\`, `\n`, "\n"}
	for _, digit := range "0123456789" {
		pairs = append(pairs, `\`+string(digit), "${"+string(digit)+"}")
	}
	return pattern.ReplaceAllString(text, strings.NewReplacer(pairs...).Replace(replacement))
}

// match tests text against a regular expression, and sets the CMAKE_MATCH variables.
func (e *evaluator) match(expression, text string) partial.Truth {
	pattern := e.pattern(expression)
	known := pattern != nil && partial.Known(text) && e.spend(len(text)*len(expression)/256, 0)
	var groups []string
	if known {
		groups = pattern.FindStringSubmatch(text)
	}
	for i := range 10 {
		name := "CMAKE_MATCH_" + strconv.Itoa(i)
		if known {
			e.set(name, at(groups, i))
		} else if old := e.get(name); old.presence != external {
			e.forget(name)
		}
	}
	if !known {
		return maybe
	}
	return partial.TruthOf(groups != nil)
}

// pattern compiles one of CMake's regular expressions, or returns nil. They have
// no counted repeats and no classes such as \d, and no escapes inside brackets.
func (e *evaluator) pattern(expression string) *regexp.Regexp {
	compiled, done := e.patterns[expression]
	if done || !partial.Known(expression) || len(expression) > 1<<10 {
		return compiled
	}
	translated, inClass := "(?s)", false
	for i := 0; i < len(expression); i++ {
		switch c := expression[i : i+1]; {
		case inClass && (c == `\` || c == "["), !inClass && (c == "{" || c == "}"):
			translated += `\` + c
		case c == `\` && i+1 < len(expression):
			i++
			translated += regexp.QuoteMeta(expression[i : i+1])
		default:
			inClass = c == "[" || inClass && (c != "]" || strings.HasSuffix(translated, "[") || strings.HasSuffix(translated, "[^"))
			translated += c
		}
	}
	compiled, _ = regexp.Compile(translated) // what Go refuses stays unknown
	e.patterns[expression] = compiled
	return compiled
}
