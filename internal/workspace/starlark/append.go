package starlark

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// AppendLines returns a file's text with lines at its end, which get that text's line ends.
func AppendLines(text []byte, lines string) []byte { return appendAfter(text, "\n", lines) }

// AppendParagraph is [AppendLines] after an empty line.
func AppendParagraph(text []byte, lines string) []byte { return appendAfter(text, "\n\n", lines) }

// appendAfter first adds line ends until a text that is not empty ends in a gap.
func appendAfter(text []byte, gap, lines string) []byte {
	lineEnd := input.LineEnd(text)
	withLF := strings.NewReplacer("\r\n", "\n").Replace
	text = slices.Clone(text)
	for lines != "" && len(text) > 0 && !strings.HasSuffix(withLF(string(text)), gap) {
		text = append(text, lineEnd...)
	}
	return append(text, strings.ReplaceAll(withLF(lines), "\n", lineEnd)...)
}
