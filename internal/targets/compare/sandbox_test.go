package compare

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/workspace"
)

// One sandbox serves actions in turn. A link to a folder must never lead it to change what is in that folder.
func TestSandboxHoldsOnlyTheInputs(t *testing.T) {
	root := &execRoot{project: t.TempDir(), external: t.TempDir()}
	require.NoError(t, workspace.Disk(root.project).Write(map[string]string{"main.c": ""}))
	require.NoError(t, workspace.Disk(root.external).Write(map[string]string{"oak/dir/a.h": "", "oak/dir/b.h": ""}))
	s, err := newSandbox(t.TempDir())
	require.NoError(t, err)

	const dir = "external/oak/dir"
	for _, step := range []struct{ inputs, visible []string }{
		{[]string{"main.c", dir + "/a.h"}, []string{"main.c", dir + "/a.h"}},
		{[]string{dir, dir + "/a.h"}, []string{dir + "/a.h", dir + "/b.h"}},
		{[]string{dir + "/b.h"}, []string{dir + "/b.h"}},
	} {
		require.NoError(t, s.prepare(&action{root: root, inputSet: &fileSet{files: step.inputs}}))
		var visible []string
		for _, file := range []string{"main.c", dir + "/a.h", dir + "/b.h"} {
			if _, err := os.Stat(filepath.Join(s.dir, file)); err == nil {
				visible = append(visible, file)
			}
		}
		assert.Equal(t, step.visible, visible, step.inputs)
	}
	assert.FileExists(t, filepath.Join(root.external, "oak/dir/a.h"))
}
