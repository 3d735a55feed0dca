package message

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSecretsGo(t *testing.T) {
	for url, want := range map[string]string{
		"https://me:secret@host/a.git":      "https://host/a.git",
		"https://secret@host:8443/a@1.git":  "https://host:8443/a@1.git",
		"https://me:secret@host/a@1.git":    "https://host/a@1.git",
		"https://me:se@cret@host/a.git":     "https://host/a.git",
		"https://me:se/cret@host/a.git":     "https://host/a.git",
		"https://me:se?cret@host/a.git":     "https://host/a.git",
		"https://me:se#cret@host/a.git":     "https://host/a.git",
		"https://host/a.zip?sig=secret&b=c": "https://host/a.zip",
		"https://host:8443/a@1.zip":         "https://host:8443/a@1.zip",
		"git@host:a/b.git":                  "git@host:a/b.git",
	} {
		assert.Equal(t, want, RedactURL(url))
		assert.Equal(t, "cannot read '"+want+"': why? ask me@host", Redact("cannot read '"+url+"': why? ask me@host"))
	}
	assert.Equal(t, "https://host/a", RedactURL("https://me:two words@host/a"))
	assert.Equal(t, `bad Location "/a%zz": no`, Redact(`bad Location "/a%zz?sig=secret": no`))
}
