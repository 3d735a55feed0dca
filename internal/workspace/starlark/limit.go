package starlark

import (
	"bytes"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
)

// maxDepth bounds the height of a syntax tree, which buildtools walks by recursion.
const maxDepth = 1000

// maxTokens bounds the size of a syntax tree, each node of which takes some 200 bytes.
const maxTokens = 400_000

// elseCost is what an elif or else counts for, in tokens. The parser walks the whole chain for each one.
const elseCost = 40

// measure estimates a file's syntax tree without parsing it. It stops where the text passes maxDepth or
// maxTokens, and returns the tokens so far and that offset. The offset is -1 if the text passes neither.
//
// Each open bracket is a level of depth. So is each link of a chain, such as a + b + c or a.b.c.
func measure(text []byte) (tokens, offset int) {
	depth := 0
	bracketDepths := []int{0} // the depth at the top level, and then just inside each open bracket
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c > ' ' {
			tokens++
		}
		openBrackets := len(bracketDepths) - 1
		switch c {
		case '#':
			for i+1 < len(text) && text[i+1] != '\n' {
				i++
			}
		case '"', '\'':
			i += stringLength(text[i:]) - 1
		case '\\':
			// A continued line does not end the statement.
			i++
			if bytes.HasPrefix(text[i:], []byte("\r\n")) {
				i++
			}
		case '(', '[', '{':
			depth++
			bracketDepths = append(bracketDepths, depth)
		case ')', ']', '}':
			if openBrackets > 0 {
				depth = bracketDepths[openBrackets]
				bracketDepths = bracketDepths[:openBrackets]
			}
		case ',', '\n':
			// The end of an item or of a statement ends a chain.
			if c == ',' || openBrackets == 0 {
				depth = bracketDepths[openBrackets]
			}
		case '+', '-', '*', '/', '%', '&', '|', '^', '~', '<', '>', '=', '.', ':':
			depth++
		default:
			word := text[i : i+max(1, cmaketext.IdentifierLength(text[i:]))]
			i += len(word) - 1
			switch string(word) {
			case "and", "or", "not", "in", "if":
				depth++
			case "elif", "else":
				tokens += elseCost
			}
		}
		if depth > maxDepth || tokens > maxTokens {
			return tokens, min(i, len(text))
		}
	}
	return tokens, -1
}

// stringLength returns the length of the string literal that text starts with. One that is not closed runs to the end.
func stringLength(text []byte) int {
	quote := text[:1]
	if bytes.HasPrefix(text, bytes.Repeat(quote, 3)) {
		quote = text[:3]
	}
	for i := len(quote); i < len(text); i++ {
		if text[i] == '\\' {
			i++
		} else if bytes.HasPrefix(text[i:], quote) {
			return i + len(quote)
		}
	}
	return len(text)
}
