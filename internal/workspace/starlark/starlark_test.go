package starlark

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/bazelbuild/buildtools/build"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/resolver"
)

func TestDepth(t *testing.T) {
	for piece, tooDeep := range map[string]bool{
		"(": true, "+a": true, "()": true, ".a": true, " if a else a": true, "\\\n+a": true, "\\\r\n+a": true, " not": true,
		",a+a": false, "\nf(a)": false, `"("`: false, `'\'('`: false, "\"\"\"\"(\n\"\"\"": false, "#(": false, " notion": false,
	} {
		_, offset := measure([]byte("a" + strings.Repeat(piece, 2*maxDepth)))
		assert.Equal(t, tooDeep, offset >= 0, piece)
	}
}

func TestDirectives(t *testing.T) {
	fsys := fstest.MapFS{
		"a/BUILD":    {Data: []byte("#gazelle:one  x y \nf()  # gazelle:no\n# gazelle: no\n# gazelle:directive_file more.cfg\n")},
		"a/more.cfg": {Data: []byte("\ufefftwo\r\n# a comment\r\n# gazelle:three z\r\n")},
	}
	var diagnostics resolver.Diagnostics
	assert.Equal(t, []Directive{
		{"one", "x y", resolver.Position{File: "a/BUILD", Line: 1}},
		{"two", "", resolver.Position{File: "a/more.cfg", Line: 1}},
		{"three", "z", resolver.Position{File: "a/more.cfg", Line: 3}},
	}, Directives(fsys, "a/BUILD", &diagnostics))
	assert.Empty(t, diagnostics)
}

// FuzzQuote holds Quote, and the scan for depth, against buildtools' own reader.
func FuzzQuote(f *testing.F) {
	f.Add("a\"\\\n\x00é'''(")
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = measure([]byte(text))
		literal := Quote(text)
		value, _, err := build.Unquote(literal)
		require.NoError(t, err)
		assert.Equal(t, text, value)
		assert.Equal(t, len(literal), stringLength([]byte(literal+" "+text)))
	})
}
