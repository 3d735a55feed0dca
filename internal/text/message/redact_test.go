package message

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSecretsGo(t *testing.T) {
	for name, test := range map[string]struct{ url, want string }{
		"a password":              {"https://me:secret@host/a.git", "https://host/a.git"},
		"a token and a port":      {"https://secret@host:8443/a@1.git", "https://host:8443/a@1.git"},
		"an @ in the path":        {"https://me:secret@host/a@1.git", "https://host/a@1.git"},
		"an @ in the password":    {"https://me:se@cret@host/a.git", "https://host/a.git"},
		"a slash in the password": {"https://me:se/cret@host/a.git", "https://host/a.git"},
		"a ? in the password":     {"https://me:se?cret@host/a.git", "https://host/a.git"},
		"a # in the password":     {"https://me:se#cret@host/a.git", "https://host/a.git"},
		"a query":                 {"https://host/a.zip?sig=secret&b=c", "https://host/a.zip"},
		"a port is no password":   {"https://host:8443/a@1.zip", "https://host:8443/a@1.zip"},
		"an scp-like address":     {"git@host:a/b.git", "git@host:a/b.git"},
	} {
		t.Run(name, func(t *testing.T) {
			sentence := func(url string) string { return "cannot read '" + url + "': why? ask me@host" }
			assert.Equal(t, test.want, RedactURL(test.url))
			assert.Equal(t, sentence(test.want), Redact(sentence(test.url)))
		})
	}
	assert.Equal(t, "https://host/a", RedactURL("https://me:two words@host/a"))
	assert.Equal(t, `bad Location "/a%zz": no`, Redact(`bad Location "/a%zz?sig=secret": no`))
}
