package e2e

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
)

// projectWithServer has one package, whose server answers each request with the status that statusFor gives.
func projectWithServer(t *testing.T, statusFor func(*http.Request) int) *project {
	archive := original.TarGz(t)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.WriteHeader(statusFor(r))
		_, _ = w.Write(archive) // the client sees any failure
	}))
	t.Cleanup(server.Close)
	return alderProject(t, server.URL+"/alder.tar.gz", archive)
}

func TestCMakeSendsNoDefaultLogin(t *testing.T) {
	t.Parallel()
	var login atomic.Value
	p := projectWithServer(t, func(r *http.Request) int {
		user, _, _ := r.BasicAuth()
		login.Store(user)
		return http.StatusOK
	})
	forEachCMake(t, func(t *testing.T, cmake string) {
		for _, test := range []struct{ name, netrc, want string }{
			{
				name: "a login for the host",
				netrc: `# no default here
machine 127.0.0.1 login me password x
`,
				want: "me",
			},
			{name: "a default login", netrc: "default login me password x\n", want: ""},
		} {
			t.Run(test.name, func(t *testing.T) {
				p.write(t, tree{".netrc": test.netrc})
				p.configure(t, cmake, tempDir(t), "HOME="+p.dir, "NETRC=").ok(t)
				assert.Equal(t, test.want, login.Load())
			})
		}
	})
}

func TestCMakeRetries(t *testing.T) {
	t.Parallel()
	forEachCMake(t, func(t *testing.T, cmake string) {
		var requests atomic.Int64
		statuses := []int{http.StatusTooManyRequests, http.StatusBadGateway, http.StatusOK, http.StatusForbidden}
		p := projectWithServer(t, func(*http.Request) int { return statuses[min(int(requests.Add(1)), len(statuses))-1] })
		p.configure(t, cmake, tempDir(t)).ok(t)
		assert.Contains(t, p.configure(t, cmake, tempDir(t)).fails(t), "the server answered 403")
		assert.EqualValues(t, len(statuses), requests.Load())
	})
}
