package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestGoldenWorkspacesLoad(t *testing.T) {
	dirs, err := filepath.Glob("../testdata/golden/*")
	require.NoError(t, err)
	require.NotEmpty(t, dirs)
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			files := testhost.ReadGolden(t, dir)
			out := "third_party/lockstep"
			if strings.Contains(files["BUILD.bazel"], "lockstep_out deps") {
				out = "deps"
			}
			files["CMakeLists.txt"] = strings.Replace(cmakeLists(), "third_party/lockstep", out, 1)
			p := newBazelProject(t, files)
			p.lockstep(t, "generate").ok(t)
			// This calls each repository rule, and fetches none.
			if hasWorkspaceMode() {
				p.bazel(t, workspace, "query", "//external:all + //"+out+":all").ok(t)
			} else {
				p.bazel(t, bzlmod, "mod", "deps").ok(t)
			}
			for _, cmake := range cmakes {
				p.configure(t, cmake, tempDir(t)).ok(t)
			}
		})
	}
}
