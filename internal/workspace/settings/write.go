package settings

import (
	"bytes"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

const gazelleComment = "# gazelle:"

// NewDirective returns the directive with a name that has no [Prefix]. The words must be quoted already.
func NewDirective(name string, words ...string) starlark.Directive {
	return starlark.Directive{Key: Prefix + name, Value: strings.Join(words, " ")}
}

// Quote returns a text as one word of a lockstep_package directive.
func Quote(text string) string {
	if !strings.ContainsAny(text, " \t\"\\") {
		return text
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}

// AppendDirectives returns the text of a BUILD file with directives at its end.
// They join any of lockstep's that end the file, and else follow an empty line.
func AppendDirectives(text []byte, directives []starlark.Directive) []byte {
	lines := directiveLines(directives)
	trimmed := bytes.TrimSpace(text)
	lastLine := trimmed[bytes.LastIndexByte(trimmed, '\n')+1:]
	if bytes.HasPrefix(lastLine, []byte(gazelleComment+Prefix)) {
		return starlark.AppendLines(text, lines)
	}
	return starlark.AppendParagraph(text, lines)
}

// directiveLines returns directives as a BUILD file has them.
func directiveLines(directives []starlark.Directive) string {
	var lines strings.Builder
	for _, d := range directives {
		lines.WriteString(gazelleComment + d.Key + " " + d.Value + "\n")
	}
	return lines.String()
}
