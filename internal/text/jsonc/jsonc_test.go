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
	for written, want := range map[string]string{
		`true`: "ON", `false`: "OFF", `null`: "", `8`: "8", `1.5`: "1.5", `1.0`: "1.0", `1.10`: "1.1000000000000001",
		`"a\/b\u00e9\ud83d\ude00\t"`: "a/bé😀\t", "\"raw\nline\"": "raw\nline", "\"caf\xe9\\n\"": "caf\xe9\n", `"// /* text"`: "// /* text",
	} {
		root, err := Parse([]byte(`{"k": ` + written + `,} trailing text`))
		require.NoError(t, err, written)
		assert.Equal(t, want, root.Get("k").Text, written)
	}
}

func TestLines(t *testing.T) {
	root, err := Parse([]byte("// caf\xe9\r\n{/* \"\n */\"a\": \"x\ny\",\n\"a\":\n [\n1]}"))
	require.NoError(t, err)
	assert.Equal(t, []int{2, 3, 5, 7}, []int{root.Line, root.Items[0].Line, root.Get("a").Line, root.Get("a").Items[0].Line})
}

func TestSyntaxErrors(t *testing.T) {
	for text, want := range map[string]string{
		" \n":                            "line 1: the file is empty",
		"{\n# comment\n}":                "line 2: invalid JSON",
		"{'a': 1}":                       "line 1: invalid JSON",
		"{\"a\": \"x\ny\",\n,}":          "line 3: invalid JSON",
		"{/* open":                       "line 1: invalid JSON",
		`{"a": "secret\q"}`:              "a string has a bad escape or no closing quote",
		"{}\n=======\n{}\n>>>>>>> other": "line 4: the file has merge-conflict markers",
		strings.Repeat("[", 1<<20):       "nested more than 100 deep",
	} {
		_, err := Parse([]byte(text))
		assert.ErrorContains(t, err, want)
	}
}

// FuzzParse holds the parser against encoding/json on standard input.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{`{"a": [1, "\ud83d\u0041"]}`, `"\\\""`, "{/**/}//", `"\ud83d`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		value, err := Parse(text)
		var decoded json.RawMessage
		assert.Equal(t, err == nil, Decode(text, &decoded) == nil, "Decode takes what Parse takes")
		if err == nil {
			_ = Quirks(text)
		}
		var want string
		if json.Unmarshal(text, &want) == nil && utf8.Valid(text) {
			require.NoError(t, err)
			assert.Equal(t, want, value.Text)
		}
	})
}

func TestQuirks(t *testing.T) {
	for text, want := range map[string]string{
		"{\"a\": [1,\n// 2\n]}":                   "line 2: CMake cannot read a comment",
		"{\"a\":\n\n[/**/]}":                      "line 3: CMake cannot read a comment",
		`{"a" /**/ : 1}`:                          "line 1: CMake 3 cannot read a comment",
		"{\"a\": {}}// x\n/**/\n, 2}":             "line 3: this is after the bracket",
		`/**/{/**/"a": /**/[/**/1/**/],/**/}/**/`: "",
		`{"a": ["/**/ ]", "\" /**/ :",]}`:         "",
	} {
		_, err := Parse([]byte(text))
		require.NoError(t, err, text)
		if quirks := Quirks([]byte(text)); want == "" {
			assert.Empty(t, quirks, text)
		} else if assert.Len(t, quirks, 1, text) {
			assert.ErrorContains(t, &quirks[0], want)
		}
	}
}
