package pins

import (
	"os"
	"path"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

const gitmodules = `[submodule "a"]
	path = third_party/a ; a comment
	URL = "https://example.org/a#1.git"
[submodule "removed"]
	path = removed
	url = https://example.org/removed.git
`

func TestEveryVersionOfTheIndex(t *testing.T) {
	repo := testhost.NewRepo(t, t.TempDir())
	commit := strings.Repeat("ab", 20)
	repo.Commit(testhost.Tree{".gitmodules": gitmodules, "third_party/" + strings.Repeat("0", 200): "", "z": ""})
	repo.Git("update-index", "--add", "--cacheinfo", "160000,"+commit+",third_party/a")
	want := []gitSubmodule{{Path: "third_party/a", URL: "https://example.org/a#1.git", Line: 1, Commit: commit}}
	// Each change adds to the ones before it.
	for _, change := range []string{"--index-version=2", "--skip-worktree", "--index-version=4"} {
		repo.Git("update-index", change, ".gitmodules")
		assert.Equal(t, want, gitSubmodules(workspace.Open(os.DirFS(repo.Dir)), new(resolver.Diagnostics)), change)
	}
}

func TestWithoutAnIndex(t *testing.T) {
	checkout := fstest.MapFS{".gitmodules": {Data: []byte(gitmodules)}}
	found := gitSubmodules(workspace.Open(checkout), new(resolver.Diagnostics))
	assert.Equal(t, []gitSubmodule{
		{Path: "third_party/a", URL: "https://example.org/a#1.git", Line: 1},
		{Path: "removed", URL: "https://example.org/removed.git", Line: 4},
	}, found)
}

func TestSyntaxIsGits(t *testing.T) {
	text := strings.ReplaceAll(`[Submodule "a"] Path = "é "a b/ # [x]
[core]
url = no
[submodule "a"]
	shallow
	url=https://x/\
\"a\\";"
`, "\n", "\r\n")
	found, badLines := parseGitmodules(text)
	assert.Equal(t, []gitSubmodule{{Path: "é a b", URL: `https://x/"a\;`, Line: 1}}, found)
	assert.Empty(t, badLines)
	t.Run("git agrees", func(t *testing.T) {
		repo := testhost.NewRepo(t, t.TempDir())
		testhost.Tree{"modules": text}.Write(t, repo.Dir)
		assert.Equal(t, found[0].URL+"\n", repo.Git("config", "-f", "modules", "submodule.a.url"))
	})

	for _, test := range []struct {
		name, text string
		badLine    int
	}{
		{"an open quote in a value", "[submodule \"a\"]\nurl = \"x", 2},
		{"an open quote in a header", `[submodule "a]`, 1},
		{"an unknown escape", "\n\nurl = \\x", 3},
		{"lines that end in a lone CR", "[a]\rb = c\r", 1},
	} {
		t.Run(test.name, func(t *testing.T) {
			_, badLines := parseGitmodules(test.text)
			assert.Equal(t, []int{test.badLine}, badLines)
		})
	}
}

func TestASubmoduleWithNoSection(t *testing.T) {
	var diagnostics resolver.Diagnostics
	links := map[string]string{"lib/a": strings.Repeat("1a", 20)}
	checkout := fstest.MapFS{".gitmodules": {}, ".git/index": {Data: testhost.GitIndex(links)}}
	assert.Empty(t, gitSubmodules(workspace.Open(checkout), &diagnostics))
	require.Len(t, diagnostics, 1)
	assert.Contains(t, diagnostics[0].String(), ".gitmodules: warning: lib/a: git's index has this submodule")
}

// FuzzSections checks that each bad line is in the file, and that any quoted value reads back.
func FuzzSections(f *testing.F) {
	f.Add(gitmodules)
	f.Add(" a\\\n\"b\" #;\t")
	f.Fuzz(func(t *testing.T, text string) {
		_, badLines := parseGitmodules(text)
		for _, line := range badLines {
			require.LessOrEqual(t, line, 1+strings.Count(text, "\n"))
		}
		quoted := `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(text) + `"`
		found, badLines := parseGitmodules("[submodule \"a\"]\npath = " + quoted + " ; x\nurl = \\\n" + quoted + "\n")
		require.Empty(t, badLines)
		require.Equal(t, []gitSubmodule{{Path: path.Clean(text), URL: text, Line: 1}}, found)
	})
}
