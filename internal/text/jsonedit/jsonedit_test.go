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
	for name, test := range map[string]struct{ before, after string }{
		"an empty object": {
			before: "{}\n",
			after: `{
    "b": {
        "x": true
    }
}
`,
		},
		"between sorted keys":  {`{"a": 1, "c": 2}`, `{"a": 1, "b": {"x": true}, "c": 2}`},
		"before the first key": {`{"c": 2}`, `{"b": {"x": true}, "c": 2}`},
		"unsorted keys and a trailing comma": {
			before: `{
  "z": 1,
  "a": 2,
}`,
			after: `{
  "z": 1,
  "a": 2,
  "b": {
    "x": true
  },
}`,
		},
		"comments stay with their neighbours": {
			before: `{ // top
 // c
 "c": 1
}`,
			after: `{ // top
 "b": {
  "x": true
 },
 // c
 "c": 1
}`,
		},
		// A raw string cannot hold a byte-order mark or a carriage return.
		"a byte-order mark, CRLF and tabs": {
			before: "\ufeff{\r\n\t\"a\": 1 // a,\r\n} x",
			after:  "\ufeff{\r\n\t\"a\": 1, // a,\r\n\t\"b\": {\r\n\t\t\"x\": true\r\n\t}\r\n} x",
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := parse(t, test.before)
			require.NoError(t, d.Set([]string{"b", "x"}, true))
			assert.Equal(t, test.after, string(d.Bytes()))
			require.NoError(t, d.Delete([]string{"b"}))
			assert.Equal(t, test.before, string(d.Bytes()))
		})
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
	for name, mark := range map[string]string{
		"UTF-8":             "",
		"UTF-8 with a mark": "\xef\xbb\xbf",
		"UTF-16LE":          "\xff\xfe",
		"UTF-16BE":          "\xfe\xff",
	} {
		t.Run(name, func(t *testing.T) {
			encoding := input.DetectEncoding([]byte(mark))
			d := parse(t, string(encoding.Encode([]byte("/* a\r\n b */ {\"é\":1}\r\n"))))
			want := encoding.Encode([]byte("/* a\r\n b */\r\n{\r\n  \"é\": 1\r\n}\r\n"))
			assert.Equal(t, want, d.Format(Style{Indent: "  "}))
		})
	}
}

// meaning is a value as CMake reads it, in which the last of a repeated key counts.
func meaning(value *jsonc.Value) any {
	object := map[string]any{}
	array := []any{}
	for i := range value.Items {
		item := meaning(&value.Items[i])
		object[value.Items[i].Key] = item
		array = append(array, item)
	}
	switch value.Kind {
	case jsonc.Object:
		return object
	case jsonc.Array:
		return array
	}
	return value.Kind.String() + " " + value.Text
}

var fuzzSeeds = []string{
	"{}",
	`// a
{"b": [1.10, {}, [],], /* c */ "a" // d
 : {"x": "\u00e9"}, "a": null} // e`,
	"\ufeff{\r\n\t\"a\": 1,\r\n\t\"c\": [\r\n\t]\r\n}\r\n",
	"{\n \"a\": 1,\r \"b\": 2 // c\r // d\n}",
	"\xff\xfe{\x00}\x00",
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
		cannotEncode := d.encoding.IsUTF16() && !utf8.ValidString(key+" "+value)
		if err != nil || d.root.Kind != jsonc.Object || cannotEncode {
			t.Skip()
		}
		want := meaning(d.root).(map[string]any)
		checkEdit := func(err error) {
			require.NoError(t, err)
			require.Equal(t, want, meaning(parse(t, string(d.Bytes())).root))
		}
		list, _ := want[key].([]any)
		want[key] = append(list, "a string "+value)
		checkEdit(d.Append([]string{key}, value))
		want[key] = "a string " + value
		checkEdit(d.Set([]string{key}, value))
		delete(want, key)
		checkEdit(d.Delete([]string{key}))
	})
}
