package message

import (
	"strings"
	"unicode/utf8"
)

// Wrap breaks a line at spaces, so that its parts fit a width, and starts each later part with indent.
// Text in backticks or double quotes stays whole, since the user may copy it. A word that is too long overflows.
func Wrap(line string, width int, indent string) string {
	if utf8.RuneCountInString(line) <= width {
		return line
	}
	var out strings.Builder
	column := 0
	for rest := line; rest != ""; {
		trimmed := strings.TrimLeft(rest, " ")
		gap := rest[:len(rest)-len(trimmed)]
		word := trimmed[:wordLength(trimmed)]
		rest = trimmed[len(word):]

		length := utf8.RuneCountInString(word)
		overflows := column+len(gap)+length > width
		if overflows && column > len(indent) && word != "" {
			out.WriteString("\n")
			gap = indent
			column = 0
		}
		out.WriteString(gap + word)
		column += len(gap) + length
	}
	return out.String()
}

// wordLength returns the number of bytes before the first space that is not between quotes.
func wordLength(text string) int {
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case ' ':
			return i
		case '`', '"':
			// A quote that is never closed is a character like any other.
			i += strings.IndexByte(text[i+1:], text[i]) + 1
		}
	}
	return len(text)
}
