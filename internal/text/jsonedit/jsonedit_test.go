package jsonedit

import (
	"flag"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/text/jsonc"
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

func TestFormatKeepsTheFilesForm(t *testing.T) {
	for _, mark := range []string{"", "\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"} {
		encoding := input.DetectEncoding([]byte(mark))
		d := parse(t, string(encoding.Encode([]byte("/* a\r\n b */ {\"é\":1}\r\n"))))
		assert.Equal(t, encoding.Encode([]byte("/* a\r\n b */\r\n{\r\n  \"é\": 1\r\n}\r\n")), d.Format(Style{Indent: "  "}))
	}
}

// meaning is a value as CMake reads it, in which the last of a repeated key counts.
func meaning(value *jsonc.Value) any {
	object, array := map[string]any{}, []any{}
	for i := range value.Items {
		item := meaning(&value.Items[i])
		object[value.Items[i].Key], array = item, append(array, item)
	}
	switch value.Kind {
	case jsonc.Object:
		return object
	case jsonc.Array:
		return array
	}
	return string(value.Kind) + " " + value.Text
}

var fuzzSeeds = []string{
	"{}", "// a\n{\"b\": [1.10, {}, [],], /* c */ \"a\" // d\n : {\"x\": \"\\u00e9\"}, \"a\": null} // e",
	"\ufeff{\r\n\t\"a\": 1,\r\n\t\"c\": [\r\n\t]\r\n}\r\n", "{\n \"a\": 1,\r \"b\": 2 // c\r // d\n}", "\xff\xfe{\x00}\x00",
}

func FuzzFormat(f *testing.F) {
	for _, seed := range fuzzSeeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		d, err := Parse([]byte(text))
		if err != nil {
			t.Skip()
		}
		style := Style{"  ", true}
		formatted := string(d.Format(style))
		again := parse(t, formatted)
		require.Equal(t, meaning(d.root), meaning(again.root))
		require.Equal(t, formatted, string(again.Format(style)))
	})
}

func FuzzEdit(f *testing.F) {
	for _, seed := range fuzzSeeds {
		f.Add(seed, "a", "\"\\;${x}]==]\n")
	}
	f.Fuzz(func(t *testing.T, text, key, value string) {
		d, err := Parse([]byte(text))
		if err != nil || d.root.Kind != jsonc.Object || d.encoding.IsUTF16() && !utf8.ValidString(key+" "+value) {
			t.Skip()
		}
		want := meaning(d.root).(map[string]any)
		holds := func(err error) {
			require.NoError(t, err)
			require.Equal(t, want, meaning(parse(t, string(d.Bytes())).root))
		}
		list, _ := want[key].([]any)
		want[key] = append(list, "a string "+value)
		holds(d.Append([]string{key}, value))
		want[key] = "a string " + value
		holds(d.Set([]string{key}, value))
		delete(want, key)
		holds(d.Delete([]string{key}))
	})
}
