package setup

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/version"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

func TestBazelGetsTheSourceOfTheBinary(t *testing.T) {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	require.NoError(t, err)
	testhost.Tree{"src/lockstep/MODULE.bazel": "", "app/.keep": "", "far/away/link@": "../../app"}.Write(t, dir)
	checkout := filepath.Join(dir, "src", "lockstep")
	const pseudo = "v0.0.0-20260101000000-0123456789ab"
	assert.Equal(t, Source{Checkout: "../src/lockstep"}, SourceOf(version.Build{Checkout: checkout}, filepath.Join(dir, "far/away/link")))

	root := filepath.Join(dir, "app")
	for build, want := range map[version.Build]string{
		{Version: "v1.2.3", Checkout: checkout}: `bazel_dep(name = "lockstep", version = "1.2.3", dev_dependency = True)`,
		{Version: pseudo, Checkout: checkout}:   "local_path_override(\n    module_name = \"lockstep\",\n    path = \"../src/lockstep\",\n)",
		{Version: pseudo}:                       "git_override(\n    module_name = \"lockstep\",\n    commit = \"0123456789ab\",\n    remote = \"" + version.Repository + ".git\",\n)",
		{}:                                      `path = "../lockstep"`,
	} {
		var diagnostics resolver.Diagnostics
		files := bazelFiles(workspace.Open(workspace.Disk(root)), Options{Gazelle: true, Source: SourceOf(build, root)}, &diagnostics)
		assert.Contains(t, string(files[0].Content), want)
		assert.Equal(t, build == version.Build{}, len(diagnostics) > 0, "only a guess draws a warning")
	}
}
