package store

import (
	"net/http"
	"os"
	"path/filepath"

	"github.com/jdx/go-netrc"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// A netrcTransport adds the login that .netrc has for each request's own host, unless its URL has one.
// The file's "default" entry is never used, since it would go to any host.
type netrcTransport struct {
	next   http.RoundTripper
	logins *netrc.Netrc
}

// readNetrc returns the logins of the file that NETRC names, or else of .netrc or _netrc in the home folder.
func readNetrc() *netrc.Netrc {
	files := []string{os.Getenv("NETRC")}
	if home, err := os.UserHomeDir(); err == nil && files[0] == "" {
		files = []string{filepath.Join(home, ".netrc"), filepath.Join(home, "_netrc")}
	}
	for _, file := range files {
		if data, err := os.ReadFile(file); err == nil {
			return parseNetrc(data)
		}
	}
	return &netrc.Netrc{}
}

// NetrcPasswords returns the passwords that a download may send.
func NetrcPasswords() []string {
	var passwords []string
	for _, machine := range readNetrc().Machines() {
		passwords = append(passwords, machine.Get("password"))
	}
	return passwords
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
	if machine != nil && !machine.IsDefault && to.User == nil && !changesPort && !leavesTLS {
		request = request.Clone(request.Context())
		request.SetBasicAuth(machine.Get("login"), machine.Get("password"))
	}
	return t.next.RoundTrip(request)
}
