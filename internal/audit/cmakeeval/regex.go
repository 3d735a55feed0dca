package cmakeeval

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
)

func (e *evaluator) regexCommand(args []string) {
	switch {
	case at(args, 0) == "MATCH" && len(args) > 3:
		e.match(args[1], partial.Join(args[3:], ""))
		e.set(args[2], e.text("CMAKE_MATCH_0"))
	case at(args, 0) == "REPLACE" && len(args) > 4:
		text := partial.Join(args[4:], "")
		result := holeFor(args[3])
		if e.match(args[1], text) != maybe {
			result = e.replaceAll(e.pattern(args[1]), text, args[2], result)
		}
		e.set(args[3], result)
	default:
		e.match(partial.Mark, "")
		e.forgetNamed(args)
	}
}

// replaceAll is REGEX REPLACE, or unknown where CMake's result may not be Go's.
func (e *evaluator) replaceAll(pattern *regexp.Regexp, text, replacement, unknown string) string {
	// Each search may read the text to its end.
	steps := matchSteps(pattern.String(), text)
	most := 500_000 / steps
	matches := pattern.FindAllStringIndex(text, most)
	if !e.spend(50+(len(matches)+1)*steps) || len(matches) == most || len(matches)*len(replacement)+len(text)*strings.Count(replacement, `\`) > partial.MaxLength {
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

func matchSteps(expression, text string) int { return 4 + len(text)*(16+len(expression))/64 }

// match tests text against a regular expression, and sets the CMAKE_MATCH variables.
func (e *evaluator) match(expression, text string) partial.Truth {
	pattern := e.pattern(expression)
	known := pattern != nil && partial.Known(text) && e.spend(matchSteps(expression, text))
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
	if done || !partial.Known(expression) || len(expression) > 1<<10 || !e.spend(100+10*len(expression)) {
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
