package message

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func asJSON(t *testing.T, text string) string {
	t.Helper()
	data, err := json.Marshal(map[string]any{"a": text, "b": []string{"me@example.com"}})
	require.NoError(t, err)
	return string(data)
}

func TestSecretsGo(t *testing.T) {
	for name, test := range map[string]struct{ url, want string }{
		"a password":              {"https://me:secret@host/a.git", "https://***@host/a.git"},
		"a token and a port":      {"https://secret@host:8443/a@1.git", "https://***@host:8443/a@1.git"},
		"an @ in the path":        {"https://me:secret@host/a@1.git", "https://***@host/a@1.git"},
		"an @ in the password":    {"https://me:se@cret@host/a.git", "https://***@host/a.git"},
		"a slash in the password": {"https://me:se/cret@host/a.git", "https://***@host/a.git"},
		"a ? in the password":     {"https://me:se?cret@host/a.git", "https://***@host/a.git"},
		"a # in the password":     {"https://me:se#cret@host/a.git", "https://***@host/a.git"},
		"a quote in the password": {`https://me:se"c\ret@host/a.git`, "https://***@host/a.git"},
		"an @ and then a slash":   {"https://me:s@ec/ret@example.com/a", "https://***@example.com/a"},
		"digits and then a slash": {"https://me:12/secret@example.com/a", "https://***@example.com/a"},
		"an address as the user":  {"https://me@a.org:secret@host/a", "https://***@host/a"},
		"no user":                 {"ssh://:secret@host/a", "ssh://***@host/a"},
		"no scheme":               {"me:secret@example.com", "***@example.com"},
		"a CMake variable":        {"-DPROXY:STRING=me:secret@example.com", "***@example.com"},
		"an address as the host":  {"http://me:12/secret@10.0.0.1/a", "http://***@10.0.0.1/a"},
		"a URL in a URL":          {"https://host/https://me:secret@b/c", "https://host/https://***@b/c"},
		"a mirror":                {"http://a:1=http://me:secret@b", "http://a:1=http://***@b"},
		"percent-encoded":         {"pkg:a/b?u=http%3A%2F%2Fme%3Asecret%40b", "pkg:a/b?u=http%3A%2F%2F***%40b"},
		"a query":                 {"https://host/a.zip?a=b&sig=secret&b=c", "https://host/a.zip?a=b&sig=***&b=c"},
		"a last parameter":        {"https://host/a.zip?token=secret", "https://host/a.zip?token=***"},
		"a port is no password":   {"https://host:8443/a@1.zip", "https://host:8443/a@1.zip"},
		"an scp-like address":     {"git@host:a/b.git", "git@host:a/b.git"},
	} {
		t.Run(name, func(t *testing.T) {
			sentence := func(url string) string { return "cannot read '" + url + "': why? ask me@host" }
			assert.Equal(t, test.want, RedactURLs(test.url))
			assert.Equal(t, sentence(test.want), RedactURLs(sentence(test.url)))
			assert.Equal(t, asJSON(t, test.want), RedactURLs(asJSON(t, test.url)))
		})
	}
	assert.Equal(t, "https://***@host/a", RedactURLs("https://me:two words@host/a"))
	assert.Equal(t, `"https:\/\/***@host"`, RedactURLs(`"https:\/\/secret@host"`))
	assert.Equal(t, `the key "https://***... is long`, RedactURLs(`the key "https://me:sec... is long`))
	assert.Equal(t, `bad Location "/a%zz": no`, WithoutQueries(`bad Location "/a%zz?s=secret": no`))
	assert.Equal(t, "https://***@host/a", WithoutQueries("https://me:se?cret@host/a?s=secret"))
}

func TestOtherTextStays(t *testing.T) {
	secrets := new(Secrets)
	for _, setting := range []string{"https://ci:lockstep@host", "token=1", "libsecret=master", "password=abc123"} {
		secrets.Learn(setting)
	}
	for name, text := range map[string]string{
		"a harmless query":       "https://host/a.zip?ref=v1&author=me",
		"users":                  "ssh://me@host:22/a https://git@host/a 'https://me@bitbucket.org/a'",
		"an @ in a path":         "http://127.0.0.1:80/@a/b@v1.2/c@2.tar.gz http://nexus:8081/a@main/b.zip",
		"a mail address":         "http://host:80: ask me@example.com, or mailto:me@example.com",
		"a version after an @":   "http://nexus:8081/a@1.2.3.4/a.zip https://host/get?id=org.a:b@v4.1.Final",
		"a tag after an @":       "git+http://gitea:3000/a/b.git@release.final",
		"an address in a query":  "http://nexus:8081/a.zip?mail=me%40example.com",
		"an address in a flag":   "-DBUG_REPORTS:STRING=bugs@example.com",
		"CPM's shorthand":        "gh:fmtlib/fmt@11.0.2 pkg:github/a/b@v1 image:tag@sha256:0123abcd",
		"placeholders":           "https://me:${token}@example.com/a?token=$ENV{T} https://%s:%s@example.com",
		"a diff":                 "@@ -1 +1 @@\r\n-a = b&key==c;auth=1;\n+\xff https://host\n\\ No newline at end of file",
		"a label":                `"@fmt//:fmt", "//a:b@2.patch"`,
		"an ordinary password":   "third_party/lockstep/deps.bzl:1 master",
		"a password in a digest": "00abc12300",
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, text, secrets.Redact(text))
			assert.Equal(t, asJSON(t, text), secrets.Redact(asJSON(t, text)))
		})
	}
}

func TestKnownSecretsGoWithNoURL(t *testing.T) {
	for name, test := range map[string]struct{ setting, text, want string }{
		"a variable":       {"--var=API_KEY=swordfish", "tag swordfish.", "tag ***."},
		"a short variable": {"token=abc", "--var token=abc abc", "--var token=*** abc"},
		"in JSON":          {`token=a"b<c>d`, `"a\"b\u003cc\u003ed"`, `"***"`},
		"for a shell":      {"token=it's mine", `'token=it'\''s mine'`, "'token=***'"},
		"encoded":          {"token=a/b+c=d", "x/a%2Fb%2bc%3Dd/y", "x/***/y"},
		"decoded":          {"http://me:p%2Fword1@host", "bad password p/word1", "bad password ***"},
		"a lone token":     {"https://abc@host", `"git_host": "abc@host"`, `"git_host": "***@host"`},
	} {
		t.Run(name, func(t *testing.T) {
			var all, included Secrets
			all.Include(&included)
			included.Learn(test.setting)
			assert.Equal(t, test.want, all.Redact(test.text))
		})
	}
}

func TestASecretMayBeSplitAcrossWrites(t *testing.T) {
	const text = "a https://me:secret@host\nb https://host?token=secret"
	for cut := range len(text) {
		var out strings.Builder
		w := &Writer{Out: &out}
		fmt.Fprint(w, text[:cut])
		fmt.Fprint(w, text[cut:])
		require.NoError(t, w.Flush())
		assert.Equal(t, "a https://***@host\nb https://host?token=***", out.String())
		assert.True(t, w.Masked())
	}
}

func FuzzRedactKeepsJSONValid(f *testing.F) {
	f.Add("https://me:a\"b\\@host?token=\\", "http://a:b")
	f.Add("http://me:%22", "c@example.com?sig=\u2028")
	f.Fuzz(func(t *testing.T, a, b string) {
		data, err := json.Marshal(map[string]any{a: []any{b, 1, a}})
		require.NoError(t, err)
		var secrets Secrets
		secrets.LearnURL(a)
		redacted := secrets.Redact(string(data))
		require.True(t, json.Valid([]byte(redacted)), redacted)
	})
}
