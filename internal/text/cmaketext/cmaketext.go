// Package cmaketext treats strings as the CMake language does.
package cmaketext

import (
	"cmp"
	"crypto"
	"strings"
)

// Hashes holds each algorithm that CMake can check, by CMake's name for it.
var Hashes = map[string]crypto.Hash{
	"MD5":      crypto.MD5,
	"SHA1":     crypto.SHA1,
	"SHA224":   crypto.SHA224,
	"SHA256":   crypto.SHA256,
	"SHA384":   crypto.SHA384,
	"SHA512":   crypto.SHA512,
	"SHA3_224": crypto.SHA3_224,
	"SHA3_256": crypto.SHA3_256,
	"SHA3_384": crypto.SHA3_384,
	"SHA3_512": crypto.SHA3_512,
}

// IsTrue reports whether if(variable) holds for a variable with this text.
func IsTrue(text string) bool {
	switch strings.ToUpper(text) {
	case "", "0", "OFF", "NO", "FALSE", "N", "IGNORE":
		return false
	}
	return text != "NOTFOUND" && !strings.HasSuffix(text, "-NOTFOUND")
}

// CompareVersions orders versions as CMake's VERSION_LESS does. From its first character that is neither
// a digit nor a dot, all of a version's remaining numbers read as 0: "1.0rc1.5" equals "1.0".
func CompareVersions(a, b string) int {
	for startsWithDigit(a) || startsWithDigit(b) {
		var x, y string
		x, a = cutNumber(a)
		y, b = cutNumber(b)
		// The numbers are compared as text, since they may be too large for an int.
		if order := cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y)); order != 0 {
			return order
		}
	}
	return 0
}

func startsWithDigit(s string) bool { return s != "" && '0' <= s[0] && s[0] <= '9' }

// cutNumber returns the digits at the start of s, less their leading zeros, and what follows them and one dot.
func cutNumber(s string) (number, rest string) {
	rest = strings.TrimLeft(s, "0123456789")
	return strings.TrimLeft(s[:len(s)-len(rest)], "0"), strings.TrimPrefix(rest, ".")
}

var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `$`, `\$`, `@`, `\@`, "\n", `\n`, "\r", `\r`, "\t", `\t`)

// Quote returns a quoted argument whose value is exactly text.
func Quote(text string) string { return string(AppendQuoted(nil, text)) }

// AppendQuoted appends what [Quote] returns.
func AppendQuoted(out []byte, text string) []byte {
	return append(append(append(out, '"'), escaper.Replace(text)...), '"')
}

// SplitsList reports whether CMake cuts text into several list items: whether
// it has a semicolon outside square brackets.
func SplitsList(text string) bool {
	depth := 0
	for _, c := range text {
		switch c {
		case '[':
			depth++
		case ']':
			depth--
		case ';':
			if depth == 0 {
				return true
			}
		}
	}
	return false
}

// ReferenceOpener returns the opening, through its brace, of the variable reference with which text starts, or "".
func ReferenceOpener(text string) string {
	for _, opener := range [...]string{"${", "$ENV{", "$CACHE{"} {
		if strings.HasPrefix(text, opener) {
			return opener
		}
	}
	return ""
}

// IdentifierLength measures the identifier with which text starts, or returns 0. As in C and Starlark,
// that is an ASCII letter or an underscore, and then any more of those and of digits.
func IdentifierLength[Text string | []byte](text Text) int {
	for i := range len(text) {
		c := text[i]
		lower := c | 0x20
		isLetter := 'a' <= lower && lower <= 'z'
		isLaterDigit := i > 0 && '0' <= c && c <= '9'
		if !isLetter && !isLaterDigit && c != '_' {
			return i
		}
	}
	return len(text)
}
