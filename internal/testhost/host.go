package testhost

import (
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"
)

// A Host serves one folder over HTTP and over git's own protocol.
type Host struct {
	// Dir is the folder. A change to its files is served at once.
	Dir string
	// HTTP and Git are the URLs of the folder, with no final slash.
	HTTP, Git string
	// Stop switches both servers off. The end of the test does so too.
	Stop func()

	requests atomic.Int64
}

// New starts a host with an empty temporary folder.
func New(t testing.TB) *Host { return Serve(t, t.TempDir()) }

// Serve starts a host for an existing folder, on two free ports of 127.0.0.1.
func Serve(t testing.TB, dir string) *Host {
	t.Helper()
	h := &Host{Dir: dir}
	files := http.FileServer(http.Dir(dir))
	web := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h.requests.Add(1)
		files.ServeHTTP(w, r)
	}))
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	var daemons errgroup.Group
	daemons.Go(func() error {
		for {
			connection, err := listener.Accept()
			if err != nil {
				return err
			}
			h.requests.Add(1)
			daemons.Go(func() error {
				h.serveGit(connection.(*net.TCPConn))
				return nil
			})
		}
	})

	h.HTTP = web.URL
	h.Git = "git://" + listener.Addr().String()
	h.Stop = sync.OnceFunc(func() {
		web.Close()
		listener.Close()
		_ = daemons.Wait() // The only error is that of the closed listener.
	})
	t.Cleanup(h.Stop)
	return h
}

// serveGit answers one connection with a git daemon of its own, so that no process outlives the test.
func (h *Host) serveGit(connection *net.TCPConn) {
	defer connection.Close()
	socket, err := connection.File()
	if err != nil {
		return
	}
	defer socket.Close()
	daemon := exec.Command("git", "daemon", "--inetd", "--log-destination=none", "--export-all", "--base-path="+h.Dir)
	daemon.Stdin = socket
	daemon.Stdout = socket
	_ = daemon.Run() // the client sees any failure
}

// Requests returns how many HTTP requests and git connections there have been.
func (h *Host) Requests() int { return int(h.requests.Load()) }

// Put writes a file into the host's folder, over any of that name, and returns its HTTP URL.
func (h *Host) Put(t testing.TB, name string, content []byte) string {
	t.Helper()
	file := filepath.Join(h.Dir, name)
	require.NoError(t, os.MkdirAll(filepath.Dir(file), 0o755))
	require.NoError(t, os.WriteFile(file, content, 0o644))
	return h.HTTP + "/" + name
}
