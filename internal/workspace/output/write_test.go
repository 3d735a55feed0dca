package output

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// change takes "" for the content of a file that is absent.
func change(path, old, content string) Change {
	return Change{
		Old: File{Path: path, Content: []byte(old), Absent: old == ""},
		New: File{Path: path, Content: []byte(content), Absent: content == ""},
	}
}

func TestWriteKeepsModesAndLinks(t *testing.T) {
	root := t.TempDir()
	testhost.Tree{"run*": "old", "link@": "real", "real": "old", "dir/gone": "old"}.Write(t, root)
	require.NoError(t, Write(t.Context(), root, []Change{
		change("run", "old", "new"),
		change("link", "old", "new"),
		change("dir/gone", "old", ""),
		change("a/b", "", "new"),
	}))
	want := testhost.Tree{"run*": "new", "link@": "real", "real": "new", "a/b": "new"}
	assert.Equal(t, want, testhost.ReadTree(t, root))
	assert.NoDirExists(t, root+"/dir")
}

func TestWriteChangesAllOrNothing(t *testing.T) {
	before := testhost.Tree{"a": "old", "gone": "old", "dir/x": "x"}
	for name, failing := range map[string]Change{
		"while staging":   change("a/b", "", "new"),
		"while replacing": change("dir", "", "new"),
	} {
		t.Run(name, func(t *testing.T) {
			root := t.TempDir()
			before.Write(t, root)
			assert.Error(t, Write(t.Context(), root, []Change{
				change("a", "old", "new"),
				change("gone", "old", ""),
				change("new/file", "", "new"),
				failing,
			}))
			assert.Equal(t, before, testhost.ReadTree(t, root))
			assert.NoDirExists(t, root+"/new")
		})
	}
}
