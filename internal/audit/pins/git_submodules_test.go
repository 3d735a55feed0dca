package pins

import (
	"encoding/binary"
	"encoding/hex"
	"os"
	"path"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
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
	if testing.Short() {
		t.Skip("it runs git")
	}
	repo := testhost.NewRepo(t, t.TempDir())
	commit := strings.Repeat("ab", 20)
	repo.Commit(testhost.Tree{".gitmodules": gitmodules, "third_party/" + strings.Repeat("0", 200): "", "z": ""})
	repo.Git("update-index", "--add", "--cacheinfo", "160000,"+commit+",third_party/a")
	want := []gitSubmodule{{Path: "third_party/a", URL: "https://example.org/a#1.git", Line: 1, Commit: commit}}
	// Each change adds to the ones before it.
	for _, change := range []string{"--index-version=2", "--skip-worktree", "--index-version=4"} {
		repo.Git("update-index", change, ".gitmodules")
		assert.Equal(t, want, gitSubmodules(os.DirFS(repo.Dir), new(resolver.Diagnostics)), change)

		index := readGitIndex(os.DirFS(repo.Dir))
		for end := range 400 {
			commits, _ := gitlinks(index[:end])
			assert.Empty(t, commits, "cut at %d", end)
		}
	}
}

func TestWithoutAnIndex(t *testing.T) {
	found := gitSubmodules(fstest.MapFS{".gitmodules": {Data: []byte(gitmodules)}}, new(resolver.Diagnostics))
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
	if !testing.Short() {
		repo := testhost.NewRepo(t, t.TempDir())
		testhost.Tree{"modules": text}.Write(t, repo.Dir)
		assert.Equal(t, found[0].URL+"\n", repo.Git("config", "-f", "modules", "submodule.a.url"))
	}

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

// indexOf returns an index of version 2 with one submodule.
func indexOf(name string, id [20]byte) []byte {
	entry := make([]byte, (nameOffset+len(name)+8)&^7)
	binary.BigEndian.PutUint32(entry[modeOffset:], gitlinkMode)
	copy(entry[idOffset:], id[:])
	copy(entry[nameOffset:], name)
	return append(append([]byte("DIRC\x00\x00\x00\x02\x00\x00\x00\x01"), entry...), make([]byte, 20)...)
}

func TestASubmoduleWithNoSection(t *testing.T) {
	var diagnostics resolver.Diagnostics
	checkout := fstest.MapFS{".gitmodules": {}, ".git/index": {Data: indexOf("lib/a", [20]byte{1})}}
	assert.Empty(t, gitSubmodules(checkout, &diagnostics))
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

// FuzzGitlinks checks that each commit is one that the bytes hold, and that any name reads back.
func FuzzGitlinks(f *testing.F) {
	index := indexOf("lib/a", [20]byte{1, 2})
	f.Add(index)
	f.Add(append([]byte("DIRC\x00\x00\x00\x04"), index[8:]...))
	f.Fuzz(func(t *testing.T, data []byte) {
		commits, _ := gitlinks(data)
		for _, commit := range commits {
			require.Contains(t, hex.EncodeToString(data), commit)
		}
		name, _, _ := strings.Cut(string(data[:min(len(data), maxIndexPath)]), "\x00")
		commits, complete := gitlinks(indexOf(name, [20]byte{0xab}))
		require.True(t, complete)
		require.Equal(t, map[string]string{name: "ab" + strings.Repeat("0", 38)}, commits)
	})
}
