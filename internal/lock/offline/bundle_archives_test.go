package offline

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// Whatever the URL, the archive is below archives/, and each line of the bazelrc is one --distdir.
func FuzzArchiveNames(f *testing.F) {
	for _, rest := range []string{
		"a b/é.zip", "a/..", "%2e%2e/%2e%2e/x", "a%0Acommon%20--x/b.zip", "%00", "..%5C..%5Cx",
		bundlePlaceholder + "/a", strings.Repeat("a", 300),
	} {
		f.Add("https://h.test/" + rest)
	}
	file := store.File{Path: filepath.Join(f.TempDir(), "file"), SHA256: "00"}
	require.NoError(f, os.WriteFile(file.Path, []byte("content"), 0o644))
	f.Fuzz(func(t *testing.T, url string) {
		dir := t.TempDir()
		b := newBundle(filepath.Join(dir, "stage"))
		tree := &plan.Tree{Source: resolver.Source{URL: url}, Archive: &plan.Archive{URLs: []string{forge.EscapeURL(url)}}}
		require.NoError(t, b.addArchives(t.Context(), []fetch.Fetched{{Tree: tree, Cached: fetch.Source{File: file}}}))
		for name := range testhost.ReadTree(t, dir) {
			assert.Regexp(t, `^stage/archives/[^\\]+$`, name)
		}
		assert.FileExists(t, filepath.Join(b.stage, b.byHash[resolver.Hash{}]))
		bazelrc := b.settings("/offline", "/project")["bazelrc"]
		assert.Regexp(t, `^(common "--distdir=/offline/archives([^"\\\r\n]|\\")*"\n)+$`, bazelrc)
	})
}
