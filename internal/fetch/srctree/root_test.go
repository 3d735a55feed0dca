package srctree

import (
	"io/fs"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// openTestRoot returns a root with links that lead out of it, and the folder that holds the root.
func openTestRoot(t *testing.T) (Root, string) {
	outside := t.TempDir()
	testhost.Tree{
		"secret":         "s",
		"root/file":      "f",
		"root/here@":     ".",
		"root/up@":       "..",
		"root/detour@":   "here/here/..",
		"root/absolute@": outside,
		"root/nowhere@":  "../new",
		"root/peek@":     "../secret",
	}.Write(t, outside)
	root, err := OpenRoot(outside + "/root")
	require.NoError(t, err)
	t.Cleanup(func() { root.Close() })
	return root, outside
}

func TestNothingLeavesARoot(t *testing.T) {
	for _, way := range []string{"..", "up", "detour", "absolute", "nowhere", "here/up"} {
		t.Run(way, func(t *testing.T) {
			root, outside := openTestRoot(t)
			before := testhost.ReadTree(t, outside)
			assert.Error(t, root.MkdirAll(way+"/new/deep"))
			assert.Error(t, root.Symlink("file", way+"/new"))
			assert.Error(t, root.Link("file", way+"/new"))
			assert.Error(t, root.Link(way+"/secret", "new"))
			assert.Equal(t, before, testhost.ReadTree(t, outside))
			assert.NoDirExists(t, outside+"/new")
		})
	}
}

func TestWritingInsideARoot(t *testing.T) {
	root, outside := openTestRoot(t)
	require.NoError(t, root.MkdirAll("here/a/b"))
	require.NoError(t, root.MkdirAll("a"))
	require.NoError(t, root.Symlink("../../file", "a/b/link"))
	require.NoError(t, root.Link("here/file", "a/same"))
	require.NoError(t, root.Link("peek", "a/peek"))
	want := testhost.Tree{"b/link@": "../../file", "same": "f", "peek@": "../secret"}
	assert.Equal(t, want, testhost.ReadTree(t, outside+"/root/a"))

	assert.ErrorIs(t, root.Symlink("x", "nowhere"), fs.ErrExist)
	assert.ErrorIs(t, root.Link("file", "a/same"), fs.ErrExist)
	assert.ErrorIs(t, root.Link("gone", "new"), os.ErrNotExist)
	assert.Error(t, root.MkdirAll("file/a"))
}
