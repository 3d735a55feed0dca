package e2e

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
)

// guardedProject has one package, whose server answers with the status that guard gives.
func guardedProject(t *testing.T, guard func(*http.Request) int) *project {
	archive := original.TarGz(t)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.WriteHeader(guard(r))
		_, _ = w.Write(archive) // the client sees any failure
	}))
	t.Cleanup(server.Close)
	entry := object{"version": "1.0", "url": server.URL + "/alder.tar.gz", "hash": sha512Of(archive)}
	p := newProject(t, tree{"cpmfile.json": toJSON(t, object{"alder": entry}), "CMakeLists.txt": cmakeLists(fetchOnly("alder"))})
	p.lockstep(t, "generate").ok(t)
	return p
}

func TestCMakeSendsNoDefaultLogin(t *testing.T) {
	t.Parallel()
	var login atomic.Value
	p := guardedProject(t, func(r *http.Request) int {
		user, _, _ := r.BasicAuth()
		login.Store(user)
		return http.StatusOK
	})
	forEachCMake(t, func(t *testing.T, cmake string) {
		for netrc, want := range map[string]string{
			"# no default here\nmachine 127.0.0.1 login me password x\n": "me",
			"default login me password x\n":                              "",
		} {
			p.write(t, tree{".netrc": netrc})
			p.configure(t, cmake, tempDir(t), "HOME="+p.dir, "NETRC=").ok(t)
			assert.Equal(t, want, login.Load(), netrc)
		}
	})
}

func TestCMakeRetries(t *testing.T) {
	t.Parallel()
	forEachCMake(t, func(t *testing.T, cmake string) {
		var requests atomic.Int64
		statuses := []int{http.StatusTooManyRequests, http.StatusBadGateway, http.StatusOK, http.StatusForbidden}
		p := guardedProject(t, func(*http.Request) int { return statuses[min(int(requests.Add(1)), len(statuses))-1] })
		p.configure(t, cmake, tempDir(t)).ok(t)
		assert.Contains(t, p.configure(t, cmake, tempDir(t)).fails(t), "the server answered 403")
		assert.EqualValues(t, len(statuses), requests.Load())
	})
}
