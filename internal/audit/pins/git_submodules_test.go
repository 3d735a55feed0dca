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
	repo, commit := testhost.NewRepo(t, t.TempDir()), strings.Repeat("ab", 20)
	repo.Commit(testhost.Tree{".gitmodules": gitmodules, "third_party/" + strings.Repeat("0", 200): "", "z": ""})
	repo.Git("update-index", "--add", "--cacheinfo", "160000,"+commit+",third_party/a")
	for _, change := range []string{"--index-version=2", "--skip-worktree", "--index-version=4"} {
		repo.Git("update-index", change, ".gitmodules")
		assert.Equal(t, []gitSubmodule{{"third_party/a", "https://example.org/a#1.git", 1, commit}}, gitSubmodules(os.DirFS(repo.Dir), new(resolver.Diagnostics)), change)

		index := readIndex(os.DirFS(repo.Dir))
		for end := range 400 {
			commits, _ := gitlinks(index[:end])
			assert.Empty(t, commits, "cut at %d", end)
		}
	}
}

func TestWithoutAnIndex(t *testing.T) {
	found := gitSubmodules(fstest.MapFS{".gitmodules": {Data: []byte(gitmodules)}}, new(resolver.Diagnostics))
	assert.Equal(t, []gitSubmodule{{"third_party/a", "https://example.org/a#1.git", 1, ""}, {"removed", "https://example.org/removed.git", 4, ""}}, found)
}

func TestSyntaxIsGits(t *testing.T) {
	const text = "[Submodule \"a\"] Path = \"é \"a b/ # [x]\r\n[core]\r\nurl = no\r\n[submodule \"a\"]\r\n\tshallow\r\n\turl=https://x/\\\r\n\\\"a\\\\\";\"\r\n"
	found, faults := sections(text)
	assert.Equal(t, []gitSubmodule{{Path: "é a b", URL: `https://x/"a\;`, Line: 1}}, found)
	assert.Empty(t, faults)
	if !testing.Short() {
		repo := testhost.NewRepo(t, t.TempDir())
		testhost.Tree{"modules": text}.Write(t, repo.Dir)
		assert.Equal(t, found[0].URL+"\n", repo.Git("config", "-f", "modules", "submodule.a.url"))
	}

	for text, line := range map[string]int{"[submodule \"a\"]\nurl = \"x": 2, "[submodule \"a]": 1, "\n\nurl = \\x": 3, "[a]\rb = c\r": 1} {
		_, faults := sections(text)
		assert.Equal(t, []int{line}, faults, text)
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
	assert.Empty(t, gitSubmodules(fstest.MapFS{".gitmodules": {}, ".git/index": {Data: indexOf("lib/a", [20]byte{1})}}, &diagnostics))
	require.Len(t, diagnostics, 1)
	assert.Contains(t, diagnostics[0].String(), ".gitmodules: warning: lib/a: git's index has this submodule")
}

// FuzzSections checks that a fault has a line in the file, and that any quoted value reads back.
func FuzzSections(f *testing.F) {
	f.Add(gitmodules)
	f.Add(" a\\\n\"b\" #;\t")
	f.Fuzz(func(t *testing.T, text string) {
		_, faults := sections(text)
		for _, line := range faults {
			require.LessOrEqual(t, line, 1+strings.Count(text, "\n"))
		}
		quoted := `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(text) + `"`
		found, faults := sections("[submodule \"a\"]\npath = " + quoted + " ; x\nurl = \\\n" + quoted + "\n")
		require.Empty(t, faults)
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
		name, _, _ := strings.Cut(string(data[:min(len(data), maxPath)]), "\x00")
		commits, complete := gitlinks(indexOf(name, [20]byte{0xab}))
		require.True(t, complete)
		require.Equal(t, map[string]string{name: "ab" + strings.Repeat("0", 38)}, commits)
	})
}
