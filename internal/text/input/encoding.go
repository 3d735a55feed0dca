package input

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"
)

// An Encoding is the way in which a file stores its text.
type Encoding struct {
	// mark is the byte-order mark, or "" if the file has none.
	mark  string
	order byteOrder // nil for UTF-8
}

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

// IsUTF16 reports whether the file is in UTF-16, which neither Bazel nor CMake reads.
func (e Encoding) IsUTF16() bool { return e.order != nil }

// Decode returns a file's text with no byte-order mark. Bytes that are not
// UTF-16 pass through unchanged.
func Decode(data []byte) ([]byte, Encoding) {
	encoding := DetectEncoding(data)
	data = data[len(encoding.mark):]
	if !encoding.IsUTF16() {
		return data, encoding
	}
	text := make([]byte, 0, len(data)/2)
	for ; len(data) >= 2; data = data[2:] {
		r := rune(encoding.order.Uint16(data))
		if len(data) >= 4 {
			// A character above U+FFFF takes two units.
			if pair := utf16.DecodeRune(r, rune(encoding.order.Uint16(data[2:]))); pair != utf8.RuneError {
				r = pair
				data = data[2:]
			}
		}
		text = utf8.AppendRune(text, r)
	}
	return text, encoding
}

// Encode is the inverse of Decode.
func (e Encoding) Encode(text []byte) []byte {
	data := []byte(e.mark)
	if !e.IsUTF16() {
		return append(data, text...)
	}
	for _, unit := range utf16.Encode(bytes.Runes(text)) {
		data = e.order.AppendUint16(data, unit)
	}
	return data
}

// markedEncodings are those that a byte-order mark announces.
var markedEncodings = []Encoding{
	{"\xef\xbb\xbf", nil},
	{"\xff\xfe", binary.LittleEndian},
	{"\xfe\xff", binary.BigEndian},
}

// DetectEncoding returns the encoding that a file's first bytes show.
func DetectEncoding(data []byte) Encoding {
	for _, e := range markedEncodings {
		if bytes.HasPrefix(data, []byte(e.mark)) {
			return e
		}
	}
	// Every file that lockstep reads starts with an ASCII character.
	switch {
	case len(data) >= 2 && data[0] != 0 && data[1] == 0:
		return Encoding{order: binary.LittleEndian}
	case len(data) >= 2 && data[0] == 0 && data[1] != 0:
		return Encoding{order: binary.BigEndian}
	}
	return Encoding{}
}

// LineEnd returns the ending for a line that is added to a text: CRLF if the text has any, and else LF.
func LineEnd(text []byte) string {
	if bytes.Contains(text, []byte("\r\n")) {
		return "\r\n"
	}
	return "\n"
}

// NormalizeLineEnds undoes what git's core.autocrlf does to a checkout. Text
// that mixes CRLF and LF, such as a patch to a CRLF file, is left alone, as git
// leaves it.
func NormalizeLineEnds(text []byte) []byte {
	crlf := []byte("\r\n")
	lf := []byte("\n")
	if count := bytes.Count(text, crlf); count == 0 || count != bytes.Count(text, lf) {
		return text
	}
	return bytes.ReplaceAll(text, crlf, lf)
}
