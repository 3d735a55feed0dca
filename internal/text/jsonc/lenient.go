package jsonc

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// tighten rewrites what CMake accepts and hujson does not, with every offset
// kept: it blanks comments and the raw control characters in strings, and cuts
// what follows the root value.
func tighten(text []byte) ([]byte, error) {
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, &SyntaxError{1, `the file is empty; for no entries write {}, or in versions.json {"packages": {}}`}
	}
	out := bytes.Clone(text)
	var seen census
	for i := 0; i < len(out); i++ {
		switch out[i] {
		case '"':
			for end := stringEnd(out, i); i < end; i++ {
				out[i] = max(out[i], ' ')
			}
		case '/':
			i += max(blankComment(out[i:])-1, 0)
		case '{', '[', ',':
			if limit := seen.count(out[i]); limit != "" {
				return nil, &SyntaxError{input.LineAt(text, i), limit}
			}
		case '}', ']':
			if seen.close() {
				return out[:i+1], conflictMarker(text, i+1)
			}
		}
	}
	return out, nil
}

// stringEnd returns the offset of the quote that closes the string at start, or the text's length.
func stringEnd(text []byte, start int) int {
	for i := start + 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i
		}
	}
	return len(text)
}

// blankComment blanks the comment at the start of text, and returns its length.
func blankComment(text []byte) int {
	length := 0
	if bytes.HasPrefix(text, []byte("//")) {
		if length = bytes.IndexAny(text, "\r\n"); length < 0 {
			length = len(text)
		}
	} else if body, ok := bytes.CutPrefix(text, []byte("/*")); ok {
		if end := bytes.Index(body, []byte("*/")); end >= 0 {
			length = end + len("/**/")
		} else {
			return len(text) // hujson reports it
		}
	}
	for i := range length {
		text[i] = ' '
	}
	return length
}

// explain turns hujson's error, whose position is only text, into a SyntaxError.
func explain(text, strict []byte, err error) error {
	if marker := conflictMarker(text, 0); marker != nil {
		return marker
	}
	line, column := 1, 1
	_, _ = fmt.Sscanf(err.Error(), "hujson: line %d, column %d:", &line, &column)
	// Lines were blanked with the comments, so go through the offset.
	offset := 0
	for range line - 1 {
		offset += bytes.IndexByte(strict[offset:], '\n') + 1
	}
	_, cause, _ := strings.Cut(strings.TrimPrefix(err.Error(), "hujson: "), ": ")
	// A broken string is quoted whole, and it may hold a secret.
	if strings.HasPrefix(cause, `invalid literal: "`) {
		cause = "a string has a bad escape or no closing quote"
	}
	return &SyntaxError{input.LineAt(text, min(offset+column-1, len(text))), "invalid JSON: " + cause}
}

// conflictMarker reports the first merge-conflict marker at or after offset.
func conflictMarker(text []byte, offset int) error {
	if line := input.ConflictLine(text[offset:]); line > 0 {
		return &SyntaxError{input.LineAt(text, offset) + line - 1, input.Conflict}
	}
	return nil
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
		if out = append(out, plain...); !found {
			return string(out)
		}
		if i := strings.IndexByte(`"\/bfnrt`, escape[0]); i >= 0 {
			out, rest = append(out, "\"\\/\b\f\n\r\t"[i]), escape[1:]
			continue
		}
		r := hexRune(escape[1:5])
		rest = escape[5:]
		if low, ok := bytes.CutPrefix(rest, []byte(`\u`)); ok {
			if pair := utf16.DecodeRune(r, hexRune(low[:4])); pair != unicode.ReplacementChar {
				r, rest = pair, low[4:]
			}
		}
		out = utf8.AppendRune(out, r)
	}
}

func hexRune(digits []byte) rune {
	n, _ := strconv.ParseUint(string(digits), 16, 16)
	return rune(n)
}
