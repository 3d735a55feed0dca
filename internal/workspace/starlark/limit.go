package starlark

import (
	"bytes"
	"strings"
)

// maxDepth bounds the height of a syntax tree, which buildtools walks by recursion.
const maxDepth = 1000

// maxTokens bounds its size, since each node takes some 200 bytes.
const maxTokens = 400_000

// measure counts tokens, roughly, up to the offset at which a limit is passed, which is -1 if none is.
// Each open bracket is a level. So is each link of a chain, such as a + b + c or a.b.c.
func measure(text []byte) (tokens, offset int) {
	depth, starts := 0, []int{0} // starts holds the depth just inside each open bracket
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c > ' ' {
			tokens++
		}
		switch {
		case c == '#':
			for i+1 < len(text) && text[i+1] != '\n' {
				i++
			}
		case c == '"' || c == '\'':
			i += stringLength(text[i:]) - 1
		case c == '\\':
			if i++; bytes.HasPrefix(text[i:], []byte("\r\n")) {
				i++
			}
		case c == '(' || c == '[' || c == '{':
			depth++
			starts = append(starts, depth)
		case (c == ')' || c == ']' || c == '}') && len(starts) > 1:
			depth, starts = starts[len(starts)-1], starts[:len(starts)-1]
		case c == ',' || c == '\n' && len(starts) == 1:
			depth = starts[len(starts)-1]
		case strings.IndexByte("+-*/%&|^~<>=.:", c) >= 0:
			depth++
		case isLetter(c):
			start := i
			for i+1 < len(text) && (isLetter(text[i+1]) || '0' <= text[i+1] && text[i+1] <= '9') {
				i++
			}
			switch string(text[start : i+1]) {
			case "and", "or", "not", "in", "if":
				depth++
			case "elif", "else":
				tokens += 40 // the parser walks the whole chain for each
			}
		}
		if depth > maxDepth || tokens > maxTokens {
			return tokens, min(i, len(text))
		}
	}
	return tokens, -1
}

func isLetter(c byte) bool { return c == '_' || 'a' <= c|0x20 && c|0x20 <= 'z' }

// stringLength returns the length of the string literal that text starts with.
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
