package store

import (
	"net/http"
	"os"
	"path/filepath"

	"github.com/jdx/go-netrc"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// A netrcTransport adds the login that .netrc has for each request's own host.
// The file's "default" entry is never used, since it would go to any host.
type netrcTransport struct {
	next   http.RoundTripper
	logins *netrc.Netrc
}

// withNetrc adds logins from the file that NETRC names, or else from .netrc or _netrc in the home folder.
func withNetrc(next http.RoundTripper) http.RoundTripper {
	files := []string{os.Getenv("NETRC")}
	if home, err := os.UserHomeDir(); err == nil && files[0] == "" {
		files = []string{filepath.Join(home, ".netrc"), filepath.Join(home, "_netrc")}
	}
	for _, file := range files {
		if data, err := os.ReadFile(file); err == nil {
			return netrcTransport{next, parseNetrc(data)}
		}
	}
	return next
}

// parseNetrc returns no logins for a malformed file. The library panics on one that is cut short.
func parseNetrc(data []byte) (logins *netrc.Netrc) {
	defer func() {
		if recover() != nil || logins == nil {
			logins = &netrc.Netrc{}
		}
	}()
	text, _ := input.Decode(data)
	logins, _ = netrc.ParseString(string(text))
	return logins
}

// RoundTrip implements [http.RoundTripper]. A redirect does not take a login to another port, or out of TLS.
func (t netrcTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	first := request
	for first.Response != nil {
		first = first.Response.Request
	}
	from := first.URL
	to := request.URL
	changesPort := from.Scheme == to.Scheme && from.Hostname() == to.Hostname() && from.Port() != to.Port()
	leavesTLS := from.Scheme == "https" && to.Scheme != "https"
	machine := t.logins.Machine(to.Hostname())
	if machine != nil && !machine.IsDefault && !changesPort && !leavesTLS {
		request = request.Clone(request.Context())
		request.SetBasicAuth(machine.Get("login"), machine.Get("password"))
	}
	return t.next.RoundTrip(request)
}
