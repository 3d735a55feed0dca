package jsonc

import (
	"bytes"
)

// Quirks returns the places, in text that [Parse] takes, at which CMake fails or does not do what was meant.
func Quirks(text []byte) []SyntaxError {
	strict, _ := toStrict(text)
	var quirks []SyntaxError
	lines := converter{text: text, line: 1} // quirks are added in file order, as it needs
	add := func(at int, cause string) { quirks = append(quirks, SyntaxError{lines.lineAt(at), cause}) }

	var previous byte // the last byte of the previous token
	comment := -1     // the offset of the first comment since that token, if there is one
	for i := 0; i < len(strict); i++ {
		expectsItem := previous == ',' || previous == '['
		switch c := strict[i]; {
		case c <= ' ':
			// A comment starts where the strict text has a space and the file has a slash.
			if comment < 0 && text[i] == '/' {
				comment = i
			}
			continue
		case comment >= 0 && c == ']' && expectsItem:
			add(comment, `CMake cannot read a comment that is between a "," or a "[" and a "]"; move it, or remove the comma`)
		case comment >= 0 && c == ':':
			add(comment, `CMake 3 cannot read a comment between a key and its ":"; move it`)
		case c == '"':
			i = StringEnd(strict, i)
		}
		previous = strict[i]
		comment = -1
	}

	// Only comments should follow the root value. The loop blanks each as it comes to it.
	rest := bytes.Clone(text[len(strict):])
	for i, c := range rest {
		if c > ' ' && blankComment(rest[i:]) == 0 {
			add(len(strict)+i, "this is after the bracket that closes the file's object, "+
				"so CMake and lockstep ignore it; remove it, or that bracket")
			break
		}
	}
	return quirks
}
