package gitindex

import (
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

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
		assert.Equal(t, []Submodule{{"third_party/a", "https://example.org/a#1.git", 1, commit}}, Submodules(os.DirFS(repo.Dir), new(resolver.Diagnostics)), change)

		index := readIndex(os.DirFS(repo.Dir))
		for end := range 400 {
			commits, _ := gitlinks(index[:end])
			assert.Empty(t, commits, "cut at %d", end)
		}
	}
}

func TestWithoutAnIndex(t *testing.T) {
	found := Submodules(fstest.MapFS{".gitmodules": {Data: []byte(gitmodules)}}, new(resolver.Diagnostics))
	assert.Equal(t, []Submodule{{"third_party/a", "https://example.org/a#1.git", 1, ""}, {"removed", "https://example.org/removed.git", 4, ""}}, found)
}
