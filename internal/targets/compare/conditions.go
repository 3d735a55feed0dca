package compare

import (
	"os"
	"regexp"
	"slices"
	"strings"
)

// A sourceText is a file before preprocessing, which is read only to find the cause of a difference.
type sourceText struct {
	lines []string
	// conditions holds, for each line, the innermost #if that it is in, or nil.
	conditions []*condition
}

// A condition is one branch of an #if.
type condition struct {
	// names are the macros that decide whether the branch is taken: its own, and those of the branches before it.
	names []string
	outer *condition
}

var (
	// conditionalDirective captures the name of a directive such as #ifdef, and the rest of its line.
	conditionalDirective = regexp.MustCompile(`^\s*#\s*(if|ifdef|ifndef|elif|elifdef|elifndef|else|endif)\b(.*)`)
	comment              = regexp.MustCompile(`/\*.*?(\*/|$)|//.*`)
)

// readSourceText reads a file. One that cannot be read has no lines.
func readSourceText(file string) *sourceText {
	data, _ := os.ReadFile(file)
	text := &sourceText{lines: strings.Split(strings.ReplaceAll(string(data), "\r\n", "\n"), "\n")}
	var current *condition
	for i, content := range text.lines {
		text.conditions = append(text.conditions, current)
		if !strings.Contains(content, "#") {
			continue
		}
		directive := conditionalDirective.FindStringSubmatch(text.joined(i))
		switch {
		case directive == nil:
		case strings.HasPrefix(directive[1], "if"):
			current = &condition{names: namesInSource(directive[2]), outer: current}
		case current == nil: // the #if was taken for a comment's text, or this is
		case directive[1] == "endif":
			current = current.outer
		default:
			current = &condition{names: slices.Concat(namesInSource(directive[2]), current.names), outer: current.outer}
		}
	}
	return text
}

func namesInSource(text string) []string { return namesIn(comment.ReplaceAllString(text, " ")) }

// joined returns the line with an index, and those that backslashes join to it.
func (t *sourceText) joined(index int) string {
	text := t.lines[index]
	for index++; index < len(t.lines) && strings.HasSuffix(text, `\`); index++ {
		text = strings.TrimSuffix(text, `\`) + t.lines[index]
	}
	return text
}

// maxCallLines bounds how far the arguments of a macro are followed.
const maxCallLines = 20

// namesOn returns the names on a line, and on those up to which its brackets reach.
func (t *sourceText) namesOn(number int) []string {
	var names []string
	depth := 0
	for i := number - 1; i >= 0 && i < min(len(t.lines), number+maxCallLines); i++ {
		names = append(names, namesInSource(t.lines[i])...)
		depth += strings.Count(t.lines[i], "(") - strings.Count(t.lines[i], ")")
		if depth <= 0 {
			break
		}
	}
	return names
}

// conditionAt returns the innermost condition that a line is under, or nil.
func (t *sourceText) conditionAt(number int) *condition {
	if number < 1 || number > len(t.conditions) {
		return nil
	}
	return t.conditions[number-1]
}
