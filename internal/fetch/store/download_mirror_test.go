package store

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

func downloadMirrors(t *testing.T, values ...string) settings.DownloadMirrors {
	t.Helper()
	mirrors, err := settings.ParseDownloadMirrors(values, nil)
	require.NoError(t, err)
	return mirrors
}

func TestSubmodulesComeFromDownloadMirrors(t *testing.T) {
	host := testhost.New(t)
	gone := host.Git + "/gone"
	parent := host.Repo(t, "parent.git")
	for _, module := range []struct{ name, url string }{{"a", gone + "/elsewhere.git"}, {"b", "../b.git"}} {
		repo := host.Repo(t, module.name+".git")
		repo.Commit(testhost.Tree{"name": module.name})
		parent.AddSubmodule(module.name, module.url, repo)
	}
	c, err := cacheAt(t.TempDir())
	require.NoError(t, err)
	s := &Git{Cache: c, Display: NewDisplay(io.Discard)}
	s.DownloadMirrors = downloadMirrors(t, gone+"/parent.git="+parent.URL, gone+"/elsewhere.git="+host.Git+"/a.git")

	origin := gone + "/parent.git"
	modules, err := s.Modules(t.Context(), GitRequest{Origin: origin, Remotes: []string{origin}, Ref: "main"})
	require.NoError(t, err)
	require.Len(t, modules, 3)
	// The lock and the offline folder are made from these.
	for i, want := range []string{origin, gone + "/elsewhere.git", gone + "/b.git"} {
		assert.Equal(t, want, modules[i].Origin)
		assert.Equal(t, []string{want}, modules[i].Remotes)
	}
}

func TestADownloadMirrorsLoginBeatsNetrc(t *testing.T) {
	t.Setenv("NETRC", filepath.Join(t.TempDir(), "netrc"))
	require.NoError(t, os.WriteFile(os.Getenv("NETRC"), []byte("machine 127.0.0.1 login me password other\n"), 0o600))
	hash := strings.Repeat("ab", 64)
	url, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		assert.Equal(t, "a/b", password)
		_, _ = io.WriteString(w, hash)
	})
	s := newStore(t, shortWaits)
	s.DownloadMirrors = downloadMirrors(t, "file:///gone="+strings.Replace(url, "://", "://me:a%2Fb@", 1))

	got, err := s.PublishedHash(t.Context(), FileRequest{Origin: "file:///gone", URLs: []string{"file:///gone"}})
	require.NoError(t, err)
	assert.Equal(t, hash, got.Hex)
}
