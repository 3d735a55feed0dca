package input

import (
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
)

func TestDecodeAndEncode(t *testing.T) {
	for _, data := range []string{"{é", "\xef\xbb\xbf{é", "\xff\xfe{\x00\xe9\x00", "\xfe\xff\x00{\x00\xe9", "{\x00\xe9\x00", "\x00{\x00\xe9"} {
		text, encoding := Decode([]byte(data))
		assert.Equal(t, "{é", string(text))
		assert.Equal(t, data, string(encoding.Encode(text)))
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
