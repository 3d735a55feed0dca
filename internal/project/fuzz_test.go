package project

import (
	"io/fs"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// FuzzGenerate replaces one file of a golden workspace: a manifest, the lock, the
// directives or a root file. The result is an error, or files that parse and are stable.
func FuzzGenerate(f *testing.F) {
	type place struct {
		workspace testhost.Tree
		file      string
	}
	var places []place
	for _, name := range []string{"cpmfile", "locked", "prebuilt", "rapids"} {
		files := testhost.ReadGolden(f, goldenDir+name)
		for _, file := range slices.Sorted(maps.Keys(files)) {
			f.Add(uint8(len(places)), files[file])
			places = append(places, place{files, file})
		}
	}
	f.Fuzz(func(t *testing.T, index uint8, text string) {
		root := t.TempDir()
		chosen := places[int(index)%len(places)]
		chosen.workspace.With(testhost.Tree{chosen.file: text}).Write(t, root)
		p, changes := generate(root)
		if p.Failed() {
			assert.Empty(t, changes)
			return
		}
		for _, change := range changes {
			require.True(t, fs.ValidPath(change.New.Path), change.New.Path)
		}
		require.NoError(t, output.Write(t.Context(), root, changes))
		for _, change := range changes {
			var faults resolver.Diagnostics
			name := change.New.Path
			if strings.HasSuffix(name, "deps.cmake") {
				_, err := cmakeeval.ParseCommands(string(change.New.Content))
				assert.NoError(t, err)
			} else if hasStarlarkSuffix(name) {
				starlark.Load(workspace.Disk(root), name, &faults)
			}
			assert.Empty(t, faults)
		}
		p, changes = generate(root)
		assert.False(t, p.Failed(), p.Report())
		assert.Empty(t, output.Diff(changes))
	})
}
