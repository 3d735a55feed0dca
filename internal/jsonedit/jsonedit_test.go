package jsonedit

import (
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func parse(t require.TestingT, text string) *Document {
	d, err := Parse([]byte(text))
	require.NoError(t, err, text)
	return d
}

func TestSetAndDeleteAreInverse(t *testing.T) {
	for before, after := range map[string]string{
		"{}\n":                               "{\n    \"b\": {\n        \"x\": true\n    }\n}\n",
		`{"a": 1, "c": 2}`:                   `{"a": 1, "b": {"x": true}, "c": 2}`,
		`{"c": 2}`:                           `{"b": {"x": true}, "c": 2}`,
		"{\n  \"z\": 1,\n  \"a\": 2,\n}":     "{\n  \"z\": 1,\n  \"a\": 2,\n  \"b\": {\n    \"x\": true\n  },\n}",
		"{ // top\n // c\n \"c\": 1\n}":      "{ // top\n \"b\": {\n  \"x\": true\n },\n // c\n \"c\": 1\n}",
		"\ufeff{\r\n\t\"a\": 1 // a,\r\n} x": "\ufeff{\r\n\t\"a\": 1, // a,\r\n\t\"b\": {\r\n\t\t\"x\": true\r\n\t}\r\n} x",
	} {
		d := parse(t, before)
		require.NoError(t, d.Set([]string{"b", "x"}, true))
		assert.Equal(t, after, string(d.Bytes()))
		require.NoError(t, d.Delete([]string{"b"}))
		assert.Equal(t, before, string(d.Bytes()))
	}
}

func TestUTF16Stays(t *testing.T) {
	wide := func(text string) string { return "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00" }
	d := parse(t, wide(`{"a": ["x"]}`))
	require.NoError(t, d.Append([]string{"a"}, "y"))
	assert.Equal(t, wide(`{"a": ["x", "y"]}`), string(d.Bytes()))
}

func TestFormat(t *testing.T) {
	d := parse(t, `// head
{"b": [1.10, {}, [],], // beside
 // above
 "a": {"old": /* replaced */ 1}, "a": "\u00e9<\/\u007f", "B" /* key */ : null
 // last
} // tail`)
	assert.Equal(t, `// head
{
  /* key */
  "B": null,
  // above
  /* replaced */
  "a": "é</\u007f",
  "b": [
    1.10,
    {},
    []
  ] // beside
  // last
} // tail
`, string(d.Format(Style{"  ", true})))
}

func TestNoCommentIsLost(t *testing.T) {
	require.NoError(t, flag.Set("rapid.seed", "1"))
	rapid.Check(t, func(t *rapid.T) {
		count := 0
		gap := func() string {
			text := rapid.SampledFrom([]string{"", " ", "\n  ", "\r\n", " /* ,}# */ ", " // \"#\n"}).Draw(t, "gap")
			count += strings.Count(text, "#")
			return text
		}
		keys := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "c", "e"}), 0, 4).Draw(t, "keys")
		text := "{" + gap()
		for i, key := range keys {
			text += fmt.Sprintf("%q:%d", key, i) + gap()
			if i < len(keys)-1 || rapid.Bool().Draw(t, "comma") {
				text += "," + gap()
			}
		}
		d := parse(t, text+"}")
		require.NoError(t, d.Set([]string{"d"}, "new"))
		require.NoError(t, d.Delete([]string{"c"}))
		assert.Equal(t, "new", d.Get("d").Text)
		assert.Nil(t, d.Get("c"))
		assert.Equal(t, count, strings.Count(string(d.Bytes()), "#"))

		style := Style{"    ", true}
		formatted := string(d.Format(style))
		assert.Equal(t, count, strings.Count(formatted, "#"))
		assert.Equal(t, formatted, string(parse(t, formatted).Format(style)))
	})
}
