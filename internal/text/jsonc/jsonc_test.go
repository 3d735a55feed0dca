package jsonc

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestScalarsReadAsInCMake(t *testing.T) {
	for name, test := range map[string]struct{ written, want string }{
		"true":                      {`true`, "ON"},
		"false":                     {`false`, "OFF"},
		"null":                      {`null`, ""},
		"an integer":                {`8`, "8"},
		"an exact fraction":         {`1.5`, "1.5"},
		"a zero fraction":           {`1.0`, "1.0"},
		"an inexact fraction":       {`1.10`, "1.1000000000000001"},
		"escapes":                   {`"a\/b\u00e9\ud83d\ude00\t"`, "a/bé😀\t"},
		"a raw line end":            {"\"raw\nline\"", "raw\nline"},
		"Latin-1":                   {"\"caf\xe9\\n\"", "caf\xe9\n"},
		"comment marks in a string": {`"// /* text"`, "// /* text"},
	} {
		t.Run(name, func(t *testing.T) {
			root, err := Parse([]byte(`{"k": ` + test.written + `,} trailing text`))
			require.NoError(t, err)
			assert.Equal(t, test.want, root.Get("k").Text)
		})
	}
}

func TestLines(t *testing.T) {
	root, err := Parse([]byte("// caf\xe9\r\n" + `{/* "
 */"a": "x
y",
"a":
 [
1]}`))
	require.NoError(t, err)
	assert.Equal(t, 2, root.Line)
	assert.Equal(t, 3, root.Items[0].Line)
	assert.Equal(t, 5, root.Get("a").Line)
	assert.Equal(t, 7, root.Get("a").Items[0].Line)
}

func TestSyntaxErrors(t *testing.T) {
	for name, test := range map[string]struct{ text, want string }{
		"only white space":    {" \n", "line 1: the file is empty"},
		"single quotes":       {"{'a': 1}", "line 1: invalid JSON"},
		"an unclosed comment": {"{/* open", "line 1: invalid JSON"},
		"a bad escape":        {`{"a": "secret\q"}`, "a string has a bad escape or no closing quote"},
		"deep nesting":        {strings.Repeat("[", 1<<20), "nested more than 100 deep"},
		"a comment with a hash sign": {
			text: `{
# comment
}`,
			want: "line 2: invalid JSON",
		},
		"a fault after a raw line end": {
			text: `{"a": "x
y",
,}`,
			want: "line 3: invalid JSON",
		},
		// Tools would take these markers for real if they started lines of this file.
		"a merge conflict": {"{}\n=======\n{}\n>>>>>>> other", "line 4: the file has merge-conflict markers"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := Parse([]byte(test.text))
			assert.ErrorContains(t, err, test.want)
		})
	}
}

// FuzzParse compares the parser with hujson, and with encoding/json on text that is standard JSON.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{`{"a": [1, "\ud83d\u0041"]}`, `"\\\""`, "{/**/}//", `"\ud83d`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		requireSameAsHujson(t, text)
		value, err := Parse(text)
		var decoded json.RawMessage
		assert.Equal(t, err == nil, Decode(text, &decoded) == nil, "Decode takes what Parse takes")
		if err == nil {
			Quirks(text, value, func(line int, _ string) { assert.Positive(t, line) })
		}
		var want string
		if json.Unmarshal(text, &want) == nil && utf8.Valid(text) {
			require.NoError(t, err)
			assert.Equal(t, want, value.Text)
		}
	})
}

func TestQuirks(t *testing.T) {
	for name, test := range map[string]struct{ text, want string }{
		"a comment after a trailing comma": {
			text: `{"a": [1,
// 2
]}`,
			want: "line 2: CMake cannot read a comment",
		},
		"a comment in an empty array": {
			text: `{"a":

[/**/]}`,
			want: "line 3: CMake cannot read a comment",
		},
		"text after the root": {
			text: `{"a": {}}// x
/**/
, 2}`,
			want: "line 3: this is after the bracket",
		},
		"a comment before a colon":  {text: `{"a" /**/ : 1}`, want: "line 1: CMake 3 cannot read a comment"},
		"comments that CMake reads": {text: `/**/{/**/"a": /**/[/**/1/**/],/**/}/**/`},
		"comment marks in strings":  {text: `{"a": ["/**/ ]", "\" /**/ :",]}`},
	} {
		t.Run(name, func(t *testing.T) {
			root, err := Parse([]byte(test.text))
			require.NoError(t, err)
			var quirks []SyntaxError
			Quirks([]byte(test.text), root, func(line int, cause string) {
				quirks = append(quirks, SyntaxError{line, cause})
			})
			if test.want == "" {
				assert.Empty(t, quirks)
				return
			}
			require.Len(t, quirks, 1)
			assert.ErrorContains(t, &quirks[0], test.want)
		})
	}
}
