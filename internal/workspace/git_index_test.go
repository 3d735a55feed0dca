package workspace

import (
	"encoding/hex"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/resolver"
)

var someCommit = strings.Repeat("ab", 20)

func TestEveryVersionOfTheIndex(t *testing.T) {
	repo := testhost.NewRepo(t, t.TempDir())
	long := "lib/" + strings.Repeat("0", 200)
	repo.Commit(testhost.Tree{"a": "", long: "", "z": ""})
	repo.Git("update-index", "--add", "--cacheinfo", "160000,"+someCommit+",lib/a")
	want := GitIndex{map[string]string{"lib/a": someCommit}, true, []string{"a", long, "lib/a", "z"}}
	// Each change adds to the ones before it.
	for _, change := range []string{"--index-version=2", "--skip-worktree", "--index-version=4"} {
		repo.Git("update-index", change, "a")
		index := readGitIndex(os.DirFS(repo.Dir))
		assert.Equal(t, want, parseGitIndex(index), change)
		for end := range 400 {
			assert.Empty(t, parseGitIndex(index[:end]), "cut at %d", end)
		}
	}
}

func TestATrackedFileIsFoundThoughIgnored(t *testing.T) {
	tracked := map[string]string{"top.bzl": "", "gen-x": "", "gen/deep/kept.cmake": ""}
	fsys := fstest.MapFS{
		".git/index": {Data: testhost.GitIndex(tracked)},
		".gitignore": {Data: []byte("*.bzl\ngen/\nout/\n")},
	}
	for _, name := range []string{"top.bzl", "loose.bzl", "gen/deep/kept.cmake", "gen/deep/made.cmake", "out/a.cmake"} {
		fsys[name] = &fstest.MapFile{}
	}
	files, _ := FindFiles(Open(fsys), func(name string) bool { return name[0] != '.' }, new(resolver.Diagnostics))
	assert.Equal(t, []string{"gen/deep/kept.cmake", "top.bzl"}, files)
}

// FuzzGitIndex checks that each commit is one that the bytes hold, and that any name reads back.
func FuzzGitIndex(f *testing.F) {
	index := testhost.GitIndex(map[string]string{"lib/a": someCommit})
	f.Add(index)
	f.Add(append([]byte("DIRC\x00\x00\x00\x04"), index[8:]...))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, commit := range parseGitIndex(data).Submodules {
			require.Contains(t, hex.EncodeToString(data), commit)
		}
		name, _, _ := strings.Cut(string(data[:min(len(data), maxIndexPath)]), "\x00")
		links := map[string]string{name: someCommit}
		require.Equal(t, GitIndex{links, true, []string{name}}, parseGitIndex(testhost.GitIndex(links)))
	})
}
