package input

import (
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
)

func TestDecodeAndEncode(t *testing.T) {
	for _, c := range []struct{ name, data string }{
		{"UTF-8", "{é"},
		{"UTF-8 with a mark", "\xef\xbb\xbf{é"},
		{"little-endian with a mark", "\xff\xfe{\x00\xe9\x00"},
		{"big-endian with a mark", "\xfe\xff\x00{\x00\xe9"},
		{"little-endian", "{\x00\xe9\x00"},
		{"big-endian", "\x00{\x00\xe9"},
	} {
		t.Run(c.name, func(t *testing.T) {
			text, encoding := Decode([]byte(c.data))
			assert.Equal(t, "{é", string(text))
			assert.Equal(t, c.data, string(encoding.Encode(text)))
		})
	}
}

func TestNormalizeLineEnds(t *testing.T) {
	assert.Equal(t, "a\nb\n", string(NormalizeLineEnds([]byte("a\r\nb\r\n"))))
	assert.Equal(t, "a\nb\r\n", string(NormalizeLineEnds([]byte("a\nb\r\n"))))
}

func FuzzDecode(f *testing.F) {
	f.Add("{é😀\ufffd")
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = Decode([]byte(text))
		for _, mark := range []string{"\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"} {
			if decoded, _ := Decode(DetectEncoding([]byte(mark)).Encode([]byte(text))); utf8.ValidString(text) {
				assert.Equal(t, text, string(decoded))
			}
		}
	})
}
