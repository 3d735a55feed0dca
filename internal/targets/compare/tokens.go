package compare

import (
	"iter"
	"regexp"
	"strings"
)

// tokensOf yields the preprocessing tokens of a text that has no comments.
func tokensOf(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for rest := skipSpace(text); rest != ""; {
			length := tokenLength(rest)
			if !yield(rest[:length]) {
				return
			}
			rest = skipSpace(rest[length:])
		}
	}
}

func skipSpace(text string) string { return strings.TrimLeft(text, " \t\r\n\f\v") }

// namesIn returns the identifiers of a text.
func namesIn(text string) []string {
	var names []string
	for token := range tokensOf(text) {
		if isName(token) {
			names = append(names, token)
		}
	}
	return names
}

func isName(token string) bool {
	return token != "" && !isDigit(token[0]) && leadingName(token) == token
}

// lineLength returns the length of a text's first line, which a newline in a raw string does not end.
func lineLength(text string) int {
	length := 0
	for length < len(text) && text[length] != '\n' {
		length += tokenLength(text[length:])
	}
	return length
}

// longPunctuators are those of more than one character, each before any that it starts with.
var longPunctuators = strings.Fields(`
	<<= >>= ... ->* <=>
	-> ++ -- << >> <= >= == != && || += -= *= /= %= &= |= ^= :: .* ##`)

// tokenLength returns the length of the token, or of the one space, with which a text starts.
func tokenLength(text string) int {
	startsFraction := text[0] == '.' && len(text) > 1 && isDigit(text[1])
	switch name := leadingName(text); {
	case isDigit(text[0]) || startsFraction:
		return numberLength(text)
	case startsLiteral(name, text[len(name):]):
		length := len(name) + literalLength(name, text[len(name):])
		return length + len(leadingName(text[length:])) // the suffix of a user-defined literal
	case name != "":
		return len(name)
	}
	if len(text) > 1 && strings.IndexByte("<>.=+-&|:*#", text[1]) >= 0 {
		for _, punctuator := range longPunctuators {
			if strings.HasPrefix(text, punctuator) {
				return len(punctuator)
			}
		}
	}
	return 1
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isNameByte(c byte) bool {
	isLetter := 'a' <= c|0x20 && c|0x20 <= 'z'
	return isLetter || isDigit(c) || c == '_' || c == '$' || c >= 0x80
}

// leadingName returns the letters, digits and underscores with which a text starts.
func leadingName(text string) string {
	length := 0
	for length < len(text) && isNameByte(text[length]) {
		length++
	}
	return text[:length]
}

// numberLength returns the length of a number, with its exponent's sign and its digit separators.
func numberLength(text string) int {
	for i := 1; i < len(text); i++ {
		c := text[i]
		isSign := strings.IndexByte("+-", c) >= 0 && strings.IndexByte("eEpP", text[i-1]) >= 0
		isSeparator := c == '\'' && i+1 < len(text) && isNameByte(text[i+1])
		if !isNameByte(c) && c != '.' && !isSign && !isSeparator {
			return i
		}
	}
	return len(text)
}

// startsLiteral reports whether a name, which may be empty, is the prefix of a string or a character that follows it.
func startsLiteral(prefix, rest string) bool {
	if !strings.HasPrefix(rest, `"`) && !strings.HasPrefix(rest, "'") {
		return false
	}
	switch strings.TrimSuffix(prefix, "R") {
	case "", "u8", "u", "U", "L":
		return true
	}
	return false
}

// rawStart matches the start of a raw string, and captures its delimiter.
var rawStart = regexp.MustCompile(`^"([^\s()\\]{0,16})\(`)

// literalLength returns the length of what starts with a quote. One that is not closed ends with its line.
func literalLength(prefix, text string) int {
	if strings.HasSuffix(prefix, "R") {
		if start := rawStart.FindStringSubmatch(text); start != nil {
			closing := ")" + start[1] + `"`
			if i := strings.Index(text[len(start[0]):], closing); i >= 0 {
				return len(start[0]) + i + len(closing)
			}
		}
	}
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case text[0]:
			return i + 1
		case '\n':
			return i
		case '\\':
			i++
		}
	}
	return len(text)
}
