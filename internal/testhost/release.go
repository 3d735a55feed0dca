package testhost

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// Release commits a tree to the repository of a name such as "acme/lib", and gives it annotated tags.
// A later call with the same name adds a commit. It returns the commit's id and the tree's archive.
//
// As on GitHub, the refs can then be listed at HTTP/name, and HTTP/name/archive/REF.tar.gz is the
// archive of each tag and of the commit. Git can fetch from Git/git/name.git.
func (h *Host) Release(t testing.TB, name string, tree Tree, tags ...string) (commit string, archive []byte) {
	t.Helper()
	r := h.Repo(t, "git/"+name+".git")
	commit = r.Commit(tree)
	archive = tree.Under("top/").TarGz(t)
	refs := []string{commit, commit[:10]}
	for _, tag := range tags {
		r.Git("tag", "--message", tag, tag)
		refs = append(refs, tag, "refs/tags/"+tag)
	}
	for _, ref := range refs {
		h.Put(t, name+"/archive/"+ref+".tar.gz", archive)
	}
	// These two files are all that listing refs over plain HTTP takes.
	r.Git("update-server-info")
	for _, file := range []string{"info/refs", "HEAD"} {
		content, err := os.ReadFile(filepath.Join(r.Dir, ".git", file))
		require.NoError(t, err)
		h.Put(t, name+"/"+file, content)
		h.Put(t, name+".git/"+file, content)
	}
	return commit, archive
}
