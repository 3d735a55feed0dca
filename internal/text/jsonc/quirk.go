package jsonc

import (
	"bytes"
)

// Quirks reports the places, in text that [Parse] has read as root, at which CMake fails or does not do what was meant.
func Quirks(text []byte, root *Value, report func(line int, cause string)) {
	line := 1
	counted := 0
	add := func(at int, cause string) { // Quirks are added in file order.
		line += bytes.Count(text[counted:at], []byte("\n"))
		counted = at
		report(line, cause)
	}

	var previous byte // the last byte of the previous token
	comment := -1     // the offset of the first comment since that token, if there is one
	for i := 0; i < root.End; i++ {
		expectsItem := previous == ',' || previous == '['
		switch c := text[i]; {
		case c <= ' ':
			continue
		case c == '/':
			if comment < 0 {
				comment = i
			}
			i += CommentLength(text[i:]) - 1
			continue
		case comment >= 0 && c == ']' && expectsItem:
			add(comment, `CMake cannot read a comment that is between a "," or a "[" and a "]"; move it, or remove the comma`)
		case comment >= 0 && c == ':':
			add(comment, `CMake 3 cannot read a comment between a key and its ":"; move it`)
		case c == '"':
			i = StringEnd(text, i)
		}
		previous = text[i]
		comment = -1
	}

	// Only comments should follow the root value. The loop blanks each as it comes to it.
	rest := bytes.Clone(text[root.End:])
	for i, c := range rest {
		if c > ' ' && blankComment(rest[i:]) == 0 {
			add(root.End+i, "this is after the bracket that closes the file's object, "+
				"so CMake and lockstep ignore it; remove it, or that bracket")
			break
		}
	}
}
