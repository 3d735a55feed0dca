package jsonc

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// numberText prints a number as CMake does, which turns 1.10 into 1.1000000000000001.
func numberText(written string) string {
	if !strings.ContainsAny(written, ".eE") {
		if n, err := strconv.ParseInt(written, 10, 64); err == nil {
			return strconv.FormatInt(n, 10)
		}
		if _, err := strconv.ParseUint(written, 10, 64); err == nil {
			return written
		}
	}
	f, _ := strconv.ParseFloat(written, 64)
	if math.IsInf(f, 0) {
		return written
	}
	text := strconv.FormatFloat(f, 'g', 17, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

// unescape decodes what is between the quotes of a valid string. Unlike encoding/json it keeps
// bytes that are not UTF-8, as CMake does: an inline patch may edit a Latin-1 file.
func unescape(rest string) string {
	out := make([]byte, 0, len(rest))
	for {
		plain, escape, found := strings.Cut(rest, `\`)
		out = append(out, plain...)
		if !found {
			return string(out)
		}
		if i := strings.IndexByte(`"\/bfnrt`, escape[0]); i >= 0 {
			out = append(out, "\"\\/\b\f\n\r\t"[i])
			rest = escape[1:]
			continue
		}
		// The escape is \uXXXX, which may be the first half of a surrogate pair.
		r := hexRune(escape[1:5])
		rest = escape[5:]
		if low, ok := strings.CutPrefix(rest, `\u`); ok {
			if pair := utf16.DecodeRune(r, hexRune(low[:4])); pair != unicode.ReplacementChar {
				r = pair
				rest = low[4:]
			}
		}
		out = utf8.AppendRune(out, r)
	}
}

func hexRune(digits string) rune {
	n, _ := strconv.ParseUint(digits, 16, 16)
	return rune(n)
}
