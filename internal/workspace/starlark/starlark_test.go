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
	for _, c := range []struct {
		name, repeated string
		tooDeep        bool
	}{
		{"open brackets", "(", true},
		{"a sum", "+a", true},
		{"chained calls", "()", true},
		{"attributes", ".a", true},
		{"conditionals", " if a else a", true},
		{"continued lines", "\\\n+a", true},
		{"continued lines with CRLF", "\\\r\n+a", true},
		{"negations", " not", true},
		{"items of a list", ",a+a", false},
		{"statements", "\nf(a)", false},
		{"a bracket in a string", `"("`, false},
		{"a bracket after an escaped quote", `'\'('`, false},
		{"a bracket in a long string", `""""(` + "\n" + `"""`, false},
		{"a bracket in a comment", "#(", false},
		{"a name that starts like a keyword", " notion", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, offset := measure([]byte("a" + strings.Repeat(c.repeated, 2*maxDepth)))
			assert.Equal(t, c.tooDeep, offset >= 0)
		})
	}
}

func TestDirectives(t *testing.T) {
	const buildFile = "#gazelle:one  x y " + `
f()  # gazelle:no
# gazelle: no
# gazelle:directive_file more.cfg
`
	fsys := fstest.MapFS{
		"a/BUILD":    {Data: []byte(buildFile)},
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

// FuzzQuote checks Quote, and the scan for depth, against buildtools' own reader.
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
