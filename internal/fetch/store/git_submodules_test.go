package store

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/testhost"
)

func modulesOf(t *testing.T, repo *testhost.Repo) ([]Module, error) {
	c, err := cacheAt(t.TempDir())
	require.NoError(t, err)
	s := &Git{Cache: c, Display: NewDisplay(io.Discard)}
	return s.Modules(t.Context(), GitRequest{Origin: repo.Dir, Remotes: []string{repo.Dir}, Ref: "main"})
}

func TestSubmodulesThatMultiply(t *testing.T) {
	repo := testhost.NewRepo(t, t.TempDir())
	repo.Commit(testhost.Tree{"a": ""})
	for range 3 {
		inner := repo.Head()
		files := testhost.Tree{}
		var links []string
		for i := range 13 {
			files[".gitmodules"] += fmt.Sprintf("[submodule \"%d\"]\npath = %[1]d\nurl = file://%s\n", i, repo.Dir)
			links = append(links, "--cacheinfo", fmt.Sprintf("160000,%s,%d", inner, i))
		}
		files.Write(t, repo.Dir)
		repo.Git(slices.Concat([]string{"update-index", "--add"}, links, []string{".gitmodules"})...)
		repo.Git("commit", "--quiet", "--message=Nest")
	}
	_, err := modulesOf(t, repo)
	assert.ErrorContains(t, err, "more than 2000 submodules")
}

func TestADeepPathInACommit(t *testing.T) {
	repo := testhost.NewRepo(t, t.TempDir())
	repo.Commit(testhost.Tree{strings.Repeat("a/", 128) + "a": ""})
	_, err := modulesOf(t, repo)
	assert.ErrorContains(t, err, "has more than 128 parts")
}

func TestSubmoduleURLsThatAreRefused(t *testing.T) {
	for _, c := range []struct{ name, url, want string }{
		{"an option", "-oProxyCommand=x:y", `starts with "-"`},
		{"a newline", "https://h.test/a\nb", "control character"},
		{"a password", "https://me:hunter2@h.test/a", "a password in its URL"},
		{"a path", "/srv/a", "folder of this machine"},
		{"a path with a colon", "/srv/a:b", "folder of this machine"},
		{"a file URL", "file:///srv/a", "folder of this machine"},
		{"no URL", "", "has no URL"},
	} {
		t.Run(c.name, func(t *testing.T) {
			assert.Contains(t, gitlink{path: "a", url: c.url}.fault("https://h.test/top"), c.want)
		})
	}
	for name, url := range map[string]string{
		"relative": "../a.git",
		"ssh":      "git@h.test:a/b",
		"https":    "https://h.test/a",
	} {
		t.Run(name+" is allowed", func(t *testing.T) {
			assert.Empty(t, gitlink{path: "a", url: url}.fault("https://h.test/top"))
		})
	}
}

func TestASubmodulePathThatLeavesTheCheckout(t *testing.T) {
	link := gitlink{path: "../a", url: "https://h.test/a"}
	assert.Contains(t, link.fault("https://h.test/top"), "has a path that leaves the checkout")
}

// A submodule of a server's repository never names a folder of this machine, or an option.
func FuzzSubmoduleURL(f *testing.F) {
	f.Add("../../../../../srv/a")
	f.Add("./a/")
	f.Add("git@h.test:a")
	f.Fuzz(func(t *testing.T, url string) {
		for _, parent := range []string{"https://h.test/a/b.git", "git@h.test:a/b"} {
			if (gitlink{path: "a", url: url}).fault(parent) != "" {
				continue
			}
			resolved := url
			if isRelative(url) {
				resolved = resolveURL(parent, url)
			}
			assert.False(t, isPath(resolved) || isLocal(resolved) || resolved[0] == '-', resolved)
		}
	})
}

func FuzzTreeListing(f *testing.F) {
	f.Add("a b\tc\n160000 commit x", true)
	f.Add("160000 commit", false)
	f.Fuzz(func(t *testing.T, path string, isSubmodule bool) {
		id := strings.Repeat("a", 40)
		record := "100644 blob " + id + "      12\t" + path
		var want []gitlink
		if isSubmodule {
			record = "160000 commit " + id + "       -\t" + path
			want = []gitlink{{path: path, commit: id}}
		}
		var tree treeListing
		if err := tree.add(record); err != nil {
			require.ErrorAs(t, err, new(srctree.Excess))
		}
		assert.Equal(t, want, tree.links)
	})
}
