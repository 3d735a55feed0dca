package e2e

import (
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestAnInterruptLeavesNothingHalfWritten(t *testing.T) {
	t.Parallel()
	started := make(chan struct{})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = w.Write(make([]byte, 1<<20))
		close(started)
		<-r.Context().Done()
	}))
	defer server.Close()
	entry := object{"url": server.URL + "/a.tar.gz", "version": "1", "hash": sha512Of(nil)}
	files := tree{"cpmfile.json": toJSON(t, object{"alder": entry})}
	p := newProject(t, files)

	lock := exec.Command("lockstep", "lock")
	lock.Dir = p.dir
	lock.Env = append(os.Environ(), "XDG_CACHE_HOME="+p.cache)
	require.NoError(t, lock.Start())
	<-started
	require.NoError(t, lock.Process.Signal(os.Interrupt))
	assert.EqualError(t, lock.Wait(), "exit status 2")
	assert.Equal(t, files, sources(t, p.dir))
	assert.Empty(t, testhost.ReadTree(t, p.cache, "turns"))
}

func TestTwoRunsAtOnceLoseNoEntry(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	manifest := object{}
	keys := []string{"alder", "birch", "cedar", "elm"}
	for _, key := range keys {
		manifest[key], _ = serveLibrary(t, host, key, tree{key + ".txt": ""})
	}
	p := newProject(t, tree{"cpmfile.json": toJSON(t, manifest)})
	var runs errgroup.Group
	for _, key := range keys {
		runs.Go(func() error {
			assert.Zero(t, p.lockstep(t, "lock", key).status)
			return nil
		})
	}
	require.NoError(t, runs.Wait())
	p.lockstep(t, "check", "--locked").ok(t)
}
