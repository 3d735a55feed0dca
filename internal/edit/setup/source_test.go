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
	throughLink := SourceOf(version.Build{Checkout: checkout}, filepath.Join(dir, "far/away/link"))
	assert.Equal(t, Source{Checkout: "../src/lockstep"}, throughLink)

	root := filepath.Join(dir, "app")
	for _, test := range []struct {
		name  string
		build version.Build
		want  string
	}{
		{
			name:  "a release",
			build: version.Build{Version: "v1.2.3", Checkout: checkout},
			want:  `bazel_dep(name = "lockstep", version = "1.2.3", dev_dependency = True)`,
		},
		{
			name:  "a checkout",
			build: version.Build{Version: pseudo, Checkout: checkout},
			want: `local_path_override(
    module_name = "lockstep",
    path = "../src/lockstep",
)`,
		},
		{
			name:  "a commit",
			build: version.Build{Version: pseudo, IsDownloaded: true},
			want: `git_override(
    module_name = "lockstep",
    commit = "0123456789ab",
    remote = "` + version.Repository + `.git",
)`,
		},
		{name: "a guess", want: `path = "../lockstep"`},
	} {
		t.Run(test.name, func(t *testing.T) {
			var diagnostics resolver.Diagnostics
			options := Options{Gazelle: true, Source: SourceOf(test.build, root)}
			files := bazelFiles(workspace.Open(workspace.Disk(root)), options, nil, &diagnostics)
			assert.Contains(t, string(files[0].Content), test.want)
			assert.Equal(t, test.build == version.Build{}, len(diagnostics) > 0, "only a guess draws a warning")
		})
	}
}
