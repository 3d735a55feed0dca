package settings

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

func TestAFlagBeatsADirective(t *testing.T) {
	var directives []starlark.Directive
	for _, pair := range [][2]string{
		{"manifest", "a.json"}, {"override", "./o.json"}, {"var", "a=1"}, {"var", "b=2"}, {"out", "x"},
		{"mirror", "https://a=https://old"}, {"mirror", "https://b=https://kept"},
	} {
		directives = append(directives, starlark.Directive{Key: Prefix + pair[0], Value: pair[1]})
	}
	var diagnostics resolver.Diagnostics
	flags := []Flag{{"manifest", "b.json"}, {"var", "a=x=y"}, {"out", "y/"}, {"mirror", "https://a=https://new"}}
	s := Load(directives, flags, &diagnostics)
	require.Empty(t, diagnostics)
	assert.Equal(t, []File{{Path: "b.json"}}, s.Manifests)
	assert.Equal(t, []File{{Path: "o.json"}}, s.Overrides)
	assert.Equal(t, map[string]string{"a": "x=y", "b": "2"}, s.Vars)
	assert.Equal(t, "y", s.Out)
	assert.Equal(t, Mirrors{{From: "https://b", To: "https://kept"}, {From: "https://a", To: "https://new"}}, s.Mirrors)
}

func TestMirrors(t *testing.T) {
	mirrors := Mirrors{{From: "h://a", To: "h://1"}, {From: "h://a/b", To: "h://2"}, {From: "h://a", To: "h://a"}}
	assert.Equal(t, []string{"h://1/x", "h://a/x"}, mirrors.Apply("h://a/x"))
	assert.Equal(t, []string{"h://2/x"}, mirrors.Apply("h://a/b/x"))
	assert.Equal(t, []string{"h://c/x"}, mirrors.Apply("h://c/x"))
}

// FuzzSplitWords checks that any words come back once they are quoted.
func FuzzSplitWords(f *testing.F) {
	f.Add(`option="A \"b\" \\" c`)
	f.Fuzz(func(t *testing.T, text string) {
		words, err := splitWords(text)
		if err != nil {
			return
		}
		quoted := ""
		for _, word := range words {
			quoted += ` "` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(word) + `"`
		}
		again, err := splitWords(quoted)
		require.NoError(t, err)
		assert.Equal(t, words, again)
	})
}
