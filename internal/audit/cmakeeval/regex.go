package cmakeeval

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// regexCommand is string(REGEX), for MATCH and REPLACE.
func (e *evaluator) regexCommand(args []string) {
	switch {
	case argAt(args, 0) == "MATCH" && len(args) > 3:
		e.match(args[1], partial.Join(args[3:], ""))
		e.set(args[2], e.text("CMAKE_MATCH_0"))
	case argAt(args, 0) == "REPLACE" && len(args) > 4:
		text := partial.Join(args[4:], "")
		result := holeFor(args[3])
		if e.match(args[1], text) != maybe {
			result = e.replaceAll(e.pattern(args[1]), text, args[2], result)
		}
		e.set(args[3], result)
	default:
		e.match(partial.Mark, "") // An unknown pattern makes the CMAKE_MATCH variables unknown.
		e.forgetOutputs(args)
	}
}

// replaceAll is REGEX REPLACE. It returns unknown if the work is too much, or CMake's result may differ from Go's.
func (e *evaluator) replaceAll(pattern *regexp.Regexp, text, replacement, unknown string) string {
	// Each search may read the text to its end.
	steps := matchSteps(pattern.String(), text)
	maxMatches := 500_000 / steps
	matches := pattern.FindAllStringIndex(text, maxMatches)
	growth := len(matches)*len(replacement) + len(text)*strings.Count(replacement, `\`)
	if !e.spend(50+(len(matches)+1)*steps) || len(matches) == maxMatches || growth > partial.MaxLength {
		return unknown
	}
	// Before CMake 4.1, "^" matches again after each replacement.
	if len(matches) > 0 && strings.HasPrefix(pattern.String(), "(?s)^") {
		if rest := text[matches[0][1]:]; rest != "" && pattern.MatchString(rest) {
			return unknown
		}
	}
	// Translate the replacement from CMake's syntax to Go's.
	pairs := []string{"$", "$$", `\\`, `\`, `\n`, "\n"}
	for _, digit := range "0123456789" {
		pairs = append(pairs, `\`+string(digit), "${"+string(digit)+"}")
	}
	return pattern.ReplaceAllString(text, strings.NewReplacer(pairs...).Replace(replacement))
}

// matchSteps returns the cost of one search.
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
			e.set(name, argAt(groups, i))
		} else if old := e.get(name); old.presence != external {
			e.forget(name)
		}
	}
	if !known {
		return maybe
	}
	return partial.TruthOf(groups != nil)
}

// pattern compiles one of CMake's regular expressions.
// It returns nil if the expression is unknown, too long or invalid.
func (e *evaluator) pattern(expression string) *regexp.Regexp {
	compiled, done := e.patterns[expression]
	if done || !partial.Known(expression) || len(expression) > 1<<10 || !e.spend(100+10*len(expression)) {
		return compiled
	}
	compiled, _ = regexp.Compile(translateRegex(expression)) // What Go refuses stays unknown.
	e.patterns[expression] = compiled
	return compiled
}

// translateRegex rewrites a regular expression from CMake's syntax to Go's.
// CMake has no counted repeats, no classes such as \d, and no escapes inside brackets.
func translateRegex(expression string) string {
	translated := "(?s)"
	inClass := false
	for i := 0; i < len(expression); i++ {
		c := expression[i : i+1]
		// These characters are special in Go's syntax, but literal in CMake's.
		needsEscape := c == "{" || c == "}"
		if inClass {
			needsEscape = c == `\` || c == "["
		}
		switch {
		case needsEscape:
			translated += `\` + c
		case c == `\` && i+1 < len(expression):
			i++
			translated += regexp.QuoteMeta(expression[i : i+1])
		default:
			// A "]" at the start of a class is a member of it.
			atClassStart := strings.HasSuffix(translated, "[") || strings.HasSuffix(translated, "[^")
			if c == "[" {
				inClass = true
			} else if c == "]" && !atClassStart {
				inClass = false
			}
			translated += c
		}
	}
	return translated
}
