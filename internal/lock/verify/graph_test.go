package verify

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

func TestCanonicalNames(t *testing.T) {
	for repo, host := range map[canonical]canonical{
		"_main~deps~fmt":        rootRepo,
		"+deps+fmt":             rootRepo,
		"mid~~_repo_rules~fmt":  "mid~",
		"mid+2.0+deps+fmt":      "mid+2.0",
		"bazel_tools+tools+fmt": toolsRepo,
	} {
		t.Run(string(repo), func(t *testing.T) {
			assert.True(t, repo.isFromExtension())
			assert.Equal(t, "fmt", repo.name())
			assert.Equal(t, host, repo.host())
		})
	}
}

func parseBzl(t *testing.T, text string) []*starlark.File {
	file := starlark.Parse("a.bzl", []byte(text), new(resolver.Diagnostics))
	require.NotNil(t, file)
	return []*starlark.File{file}
}

func TestDeclaredUpstreams(t *testing.T) {
	const alder = "github.com/acme/alder"
	for _, test := range []struct{ name, arguments, want string }{
		{"a remote", `remote = "https://github.com/Acme/alder.git"`, alder},
		{"a constant", `url = BASE + "/archive/" + version + ".zip"`, alder},
		{"a format", `urls = ["https://github.com/acme/alder/archive/{v}.zip".format(v = v)]`, alder},
		{"a computed project", `urls = ["https://github.com/acme/%s/archive/1.zip" % name]`, ""},
		{"a tag's value", `urls = tag.urls`, ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			text := "BASE = 'https://" + alder + "'\ndef f():\n    fetch(name = 'x', " + test.arguments + ")\n"
			projects, known := declaredUpstreams(parseBzl(t, text), "name", "x")
			assert.Equal(t, test.want != "", known)
			if known {
				assert.Equal(t, []string{test.want}, projects)
			}
		})
	}
}

func TestGuessUpstreams(t *testing.T) {
	from := extension{sources: parseBzl(t, `PINS = {
    "com_acme_alder": "https://github.com/acme/alder/archive/1.zip",
    "other": "https://github.com/acme/birch/archive/1.zip",
}`)}
	others := []otherRepo{{repo: "+x+com_acme_alder", from: from}, {repo: "+x+other", from: from}}
	guessUpstreams(others)
	assert.Contains(t, others[0].upstreams, "github.com/acme/alder")
	assert.Empty(t, others[1].upstreams)

	others[0].isKnown = true
	guessUpstreams(others)
	assert.Contains(t, others[1].upstreams, "github.com/acme/birch")
	assert.NotContains(t, others[1].upstreams, "github.com/acme/alder")
}

func TestUnshownRepositoriesLeaveOutBazelsError(t *testing.T) {
	var s copySearch
	s.noteUnshown([]string{"@@a+", "@@b+"}, errors.New("error loading an extension of Bazel's own"))
	assert.Equal(t, []string{"could not examine @@a+, @@b+ for second copies of the packages: " +
		"`bazel mod show_repo @@a+` fails; try without --offline"}, s.gaps)
}

func TestParseShownRepos(t *testing.T) {
	shown := parseShownRepos(`## @@alder+:
# <builtin>
http_archive(
  name = "alder+",
  urls = ["https://example.org/pub/alder-1.0.tar.gz"],
)
# Rule alder+ instantiated at (most recent call last):

## @@mid++deps+hub:
hub(name = "mid++deps+hub")
`)
	assert.Equal(t, map[canonical][]string{"alder+": {"example.org/pub/alder"}, "mid++deps+hub": nil}, shown)
}
