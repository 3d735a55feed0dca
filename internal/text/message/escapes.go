package message

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// A view is a line with some escapes undone.
type view struct {
	text string
	// offsets has the place in the line of each byte of text, and of its end. It is nil if text is the line.
	offsets []int
}

// source returns the part of the line that a part of the view stands for. It never splits an escape.
func (v view) source(start, end int) span {
	if v.offsets == nil {
		return span{start, end}
	}
	return span{v.offsets[start], v.offsets[end]}
}

// An escapeReader returns what the escape at the start of text means, and its length, which is 0 if there is none.
type escapeReader func(text string) (meaning string, length int)

// unescaped undoes the escapes that start with mark.
func (v view) unescaped(mark byte, read escapeReader) view {
	if strings.IndexByte(v.text, mark) < 0 {
		return v
	}
	var text strings.Builder
	offsets := make([]int, 0, len(v.text)+1)
	for i := 0; i < len(v.text); {
		meaning := ""
		length := 0
		if v.text[i] == mark {
			meaning, length = read(v.text[i:])
		}
		if length == 0 {
			meaning = v.text[i : i+1]
			length = 1
		}
		text.WriteString(strings.ReplaceAll(meaning, `"`, quoteIn(length)))
		for range len(meaning) {
			offsets = append(offsets, v.source(i, i).start)
		}
		i += length
	}
	return view{text.String(), append(offsets, v.source(0, len(v.text)).end)}
}

// quoteIn returns what a view has for a double quote of some length. One that is escaped must not end a string.
func quoteIn(length int) string {
	if length > 1 {
		return "'"
	}
	return `"`
}

// backslashEscape reads an escape of JSON or of Go.
func backslashEscape(text string) (string, int) {
	const surrogate = `\ud800`
	switch r, _, rest, err := strconv.UnquoteChar(text, '"'); {
	case err == nil:
		return string(r), len(text) - len(rest)
	case strings.HasPrefix(text, `\/`):
		return "/", len(`\/`)
	case strings.HasPrefix(text, `\u`) && len(text) >= len(surrogate):
		return string(utf8.RuneError), len(surrogate)
	}
	return "", 0
}

// percentEscape reads an escape of a URL.
func percentEscape(text string) (string, int) {
	const length = len("%2F")
	if len(text) >= length {
		if code, err := strconv.ParseUint(text[1:length], 16, 8); err == nil {
			return string([]byte{byte(code)}), length
		}
	}
	return "", 0
}
