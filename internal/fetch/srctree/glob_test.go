package srctree

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestHeadersThatNoGlobFindsGetNoLayout(t *testing.T) {
	for _, c := range []struct {
		name  string
		files testhost.Tree
		want  string
	}{
		{"a link to another folder", testhost.Tree{"include/b@": "../other", "other/b.h": ""}, "include"},
		{"a link that leads nowhere", testhost.Tree{"include/b@": "missing"}, "include"},
		{"a circle elsewhere", testhost.Tree{"other/self@": "."}, "include"},
		{"another folder is ignored", testhost.Tree{".bazelignore": "other\n\n# include\n", "other/b.h": ""}, "include"},
		{"a link to the root", testhost.Tree{"include/b@": ".."}, ""},
		{"a circle of two", testhost.Tree{"include/b@": "../other", "other/c@": "../include"}, ""},
		{"an ignored folder", testhost.Tree{".bazelignore": "include/b/\r\n", "include/b/b.h": ""}, ""},
		{"ignored patterns", testhost.Tree{"REPO.bazel": `ignore_directories(["**/b"])`}, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			c.files.With(testhost.Tree{"include/a.h": ""}).Write(t, dir)
			listing, err := List(dir)
			require.NoError(t, err)
			assert.Equal(t, c.want, LayoutOf(os.DirFS(dir), listing, "", false).IncludeDir)
		})
	}
}
