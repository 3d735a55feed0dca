package targets

import (
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/kballard/go-shellquote"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

const awkward = `é "a" 'b' ${x} $(y) ]==] #;`

func TestNamesThatBazelCannotTake(t *testing.T) {
	tr := translator{tree: &tree{scratch: "/scratch", source: "/scratch/a", build: "/scratch/build"}}
	tr.addRules("a", []buildfile.Rule{{
		Name: "a",
		Lists: map[string][]string{
			"srcs":    {"é b.c", "c:d.c", "@e.c"},
			"defines": {"'A=];LOCKSTEP_USES_0'"},
		},
	}})
	tr.checkCycles()
	require.Len(t, tr.faults, 3)
	want := []fault{{"a", `no Bazel label can name "c:d.c"`}, {"a", `no Bazel label can name "@e.c"`}}
	assert.Equal(t, want, tr.faults[:2])
	assert.Contains(t, tr.faults[2].cause, "lone square bracket")
}

func TestADollarInAnIncludeFolder(t *testing.T) {
	files := &tree{source: "/s", unchanged: map[string]bool{"a$b/c.h": true}}
	assert.Equal(t, []string{"a$$b"}, files.includesAttr([]string{"/s/a$b"}, []string{"/s/a$b/c.h"}))
}

// FuzzFlags checks that a value comes through CMake's quoting and then Bazel's as it was.
func FuzzFlags(f *testing.F) {
	f.Add(awkward + "\\\n")
	f.Fuzz(func(t *testing.T, value string) {
		if value == "" || !utf8.ValidString(value) {
			return
		}
		found := parseFlags([]probe.Fragment{{Fragment: shellquote.Join("-include", value)}})
		require.Equal(t, []probe.Flag{{Name: "-include", Value: value}}, found)
		copt := forBazel(found[0])
		require.NotContains(t, strings.ReplaceAll(copt, "$$", ""), "$")
		words, err := shellquote.Split(strings.ReplaceAll(copt, "$$", "$"))
		require.NoError(t, err)
		require.Equal(t, []string{"-include", value}, words)
	})
}

// FuzzIncludes checks that a header's name is found in a source, and in a compiler's make rule.
func FuzzIncludes(f *testing.F) {
	f.Add("é a/$b#.h")
	f.Fuzz(func(t *testing.T, name string) {
		if name == "" || strings.ContainsAny(name, `">\`) || strings.ContainsFunc(name, unicode.IsControl) {
			return
		}
		source := "\xef\xbb\xbf#include \"" + name + "\"\r\n # include_next<" + name + "> // x\r\n"
		require.Equal(t, []directive{{name, true, false}, {name, false, true}}, parseDirectives([]byte(source)))
		escaped := strings.NewReplacer(" ", `\ `, "#", `\#`, "$", "$$").Replace(name)
		require.Equal(t, []string{"target:", name, name}, prerequisites("target: "+escaped+" \\\n "+escaped+"\n"))
	})
}
