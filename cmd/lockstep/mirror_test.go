package main

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/cgi"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// privateMirror serves a folder's archives and repositories to those who know the secret. It returns its address.
func privateMirror(t *testing.T, dir string) string {
	t.Helper()
	git, err := exec.LookPath("git")
	testhost.SkipIfMissing(t, "git", err)
	repositories := &cgi.Handler{
		Path: git,
		Args: []string{"http-backend"},
		Env:  []string{"GIT_PROJECT_ROOT=" + dir, "GIT_HTTP_EXPORT_ALL=1"},
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch _, password, _ := r.BasicAuth(); {
		case password != secret:
			refuseAndRepeat(w, r)
		case strings.Contains(r.URL.Path, ".git/"):
			repositories.ServeHTTP(w, r)
		default:
			http.FileServer(http.Dir(dir)).ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return server.Listener.Addr().String()
}

func TestADownloadMirrorLeavesNoTrace(t *testing.T) {
	origin := testhost.New(t)
	tree := testhost.Tree{"a.txt": "a\n"}
	archive := tree.Under("top/").TarGz(t)
	sub := origin.Repo(t, "sub.git")
	sub.Commit(tree)
	elm := origin.Repo(t, "elm.git")
	elm.AddSubmodule("absolute", sub.URL, sub)
	elm.AddSubmodule("relative", "../sub.git", sub)
	manifest := fmt.Sprintf(`{"packages": {
		"elm": {"version": "1", "git_url": %q, "git_tag": "main"},
		"oak": {"version": "1", "url": %q, "url_hash": "SHA256=%x"}}}`,
		elm.URL, origin.Put(t, "oak.tar.gz", archive), sha256.Sum256(archive))

	// Both runs use one path, since the offline folder names its own.
	dir := t.TempDir()
	results := func(mirrors string) testhost.Tree {
		require.NoError(t, os.RemoveAll(dir))
		testhost.Tree{"versions.json": manifest, "MODULE.bazel": ""}.Write(t, dir)
		home := t.TempDir()
		testhost.Tree{".gitconfig": "[credential]\nhelper = store\n"}.Write(t, home)
		for _, line := range []string{"lock", "fetch --to offline", "export --format fetchcontent -o export.cmake"} {
			command := exec.Command("lockstep", strings.Fields(line)...)
			command.Dir = dir
			command.Env = append(userEnv(home, home), "LOCKSTEP_DOWNLOAD_MIRROR="+mirrors)
			output, err := command.CombinedOutput()
			require.NoError(t, err, string(output))
			assertNoSecret(t, line, string(output))
		}
		for file, text := range testhost.ReadTree(t, home) {
			assertNoSecret(t, file, text)
		}
		return testhost.ReadTree(t, dir)
	}
	direct := results("")
	origin.Stop()
	mirror := "http://me:" + secret + "@" + privateMirror(t, origin.Dir)
	assert.Equal(t, direct, results(origin.HTTP+"="+mirror+" "+origin.Git+"="+mirror))
}
