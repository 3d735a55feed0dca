package jsonc

import (
	"bytes"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// Quirks returns the places, in text that [Parse] takes, at which CMake fails or does not do what was meant.
func Quirks(text []byte) []SyntaxError {
	strict, _ := tighten(text)
	var quirks []SyntaxError
	offset, line := 0, 1
	add := func(at int, cause string) {
		offset, line = at, line+input.LineAt(text[offset:], at-offset)-1
		quirks = append(quirks, SyntaxError{line, cause})
	}

	// A comment is where the strict text has a space, and the file has not.
	comment, last := -1, byte(0)
	for i := 0; i < len(strict); i++ {
		switch c := strict[i]; {
		case c <= ' ':
			if comment < 0 && text[i] == '/' {
				comment = i
			}
			continue
		case comment >= 0 && c == ']' && (last == ',' || last == '['):
			add(comment, `CMake cannot read a comment that is between a "," or a "[" and a "]"; move it, or remove the comma`)
		case comment >= 0 && c == ':':
			add(comment, `CMake 3 cannot read a comment between a key and its ":"; move it`)
		case c == '"':
			i = stringEnd(strict, i)
		}
		comment, last = -1, strict[i]
	}

	rest := bytes.Clone(text[len(strict):])
	for i, c := range rest {
		if c > ' ' && blankComment(rest[i:]) == 0 {
			add(len(strict)+i, "this is after the bracket that closes the file's object, so CMake and lockstep ignore it; remove it, or that bracket")
			break
		}
	}
	return quirks
}
