package jsonc

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// numberText prints a number as CMake does, which turns 1.10 into 1.1000000000000001.
func numberText(written string) string {
	if n, err := strconv.ParseInt(written, 10, 64); err == nil {
		return strconv.FormatInt(n, 10)
	}
	if _, err := strconv.ParseUint(written, 10, 64); err == nil {
		return written
	}
	f, _ := strconv.ParseFloat(written, 64)
	if math.IsInf(f, 0) {
		return written
	}
	text := fmt.Sprintf("%.17g", f)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

// unquote decodes a valid string literal. Unlike encoding/json it keeps bytes
// that are not UTF-8, as CMake does: an inline patch may edit a Latin-1 file.
func unquote(literal []byte) string {
	rest := literal[1 : len(literal)-1]
	if bytes.IndexByte(rest, '\\') < 0 {
		return string(rest)
	}
	var out []byte
	for {
		plain, escape, found := bytes.Cut(rest, []byte(`\`))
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
		if low, ok := bytes.CutPrefix(rest, []byte(`\u`)); ok {
			if pair := utf16.DecodeRune(r, hexRune(low[:4])); pair != unicode.ReplacementChar {
				r = pair
				rest = low[4:]
			}
		}
		out = utf8.AppendRune(out, r)
	}
}

func hexRune(digits []byte) rune {
	n, _ := strconv.ParseUint(string(digits), 16, 16)
	return rune(n)
}
