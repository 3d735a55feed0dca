package plan

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

func TestGitHubTopFolder(t *testing.T) {
	commit := strings.Repeat("ab", 20)
	for file, want := range map[string]string{
		"archive/refs/tags/v1.2.tar.gz":       "lib-1.2",
		"archive/vulkan-1.zip":                "lib-vulkan-1",
		"archive/refs/tags/release/2.tar.gz":  "lib-release-2",
		"archive/refs/tags/20240101.tar.gz":   "lib-20240101",
		"archive/" + commit + ".tar.gz":       "lib-" + commit,
		"archive/" + commit[:10] + ".tar.gz":  "",
		"archive/20240101.tar.gz":             "",
		"archive/refs/heads/master.zip":       "",
		"archive/refs/tags/v1+2.tar.gz":       "",
		"releases/download/v1/lib-1.0.tar.gz": "",
	} {
		assert.Equal(t, want, githubTopFolder("https://github.com/acme/lib/"+file), file)
	}
	assert.Empty(t, githubTopFolder("https://codeberg.org/acme/lib/archive/v1.tar.gz"))
}

func TestSecretIn(t *testing.T) {
	for _, url := range []string{
		"https://h/x?accessToken=1", "https://h/x?authToken=1", "https://h/x?auth=1", "https://h/x?key=1", "http://u:pa/ss@h/", "http://u:1a#b@h/",
		"https://a:b@h/x", "ssh://a:b@h/x", "https://ghp_x@h/x", "https://h/x?private_token=1", "https://h/x?a=1&X-Amz-Signature=2",
	} {
		assert.NotEmpty(t, SecretIn(url), url)
	}
	for _, url := range []string{
		"https://h:8080/a@1.zip", "https://[::1]/a@1.zip", "https://h/x?author=me&monkey=1&cache_key=2",
		"git@h:a/b.git", "ssh://me@h:22/x", "https://me@bitbucket.org/x", "https://h/a@1.zip", "https://h/x?design=1&ref=v1",
	} {
		assert.Empty(t, SecretIn(url), url)
	}
}

func TestSourcesThatWouldBeTakenForSomethingElse(t *testing.T) {
	const url = "https://example.com/a.git"
	for want, source := range map[string]resolver.Source{
		"cannot name a git tag":   {Type: resolver.Git, URL: url, Ref: "--upload-pack=x"},
		"correct \"git_tag\"":     {Type: resolver.Git, URL: url, Ref: "main:refs/heads/x"},
		"is not a git URL":        {Type: resolver.Git, URL: "-oProxyCommand=x", Ref: "main"},
		"not a git URL; correct":  {Type: resolver.Git, URL: "ext::sh", Ref: "main"},
		"does not start with":     {Type: resolver.Archive, URL: "../a.zip"},
		"has a control character": {Type: resolver.Archive, URL: "https://example.com/a\n.zip"},
	} {
		var diagnostics resolver.Diagnostics
		New(workspace.Open(fstest.MapFS{}), settings.Settings{}, nil, []resolver.Package{{Name: "a", Source: source}}, &diagnostics)
		if assert.Len(t, diagnostics, 1, want) {
			assert.Contains(t, diagnostics[0].Message, want)
		}
	}
}

func TestRemoteForm(t *testing.T) {
	for _, remote := range []string{"https://h/x", "https://h", "ssh://git@h:22/x", "git://[::1]/x", "file:///x", "git@h:x/y", "h:/x", "/x"} {
		assert.Regexp(t, remoteForm, remote)
	}
	for _, remote := range []string{"-h:x", "git@-h:x", "ssh://-h/x", "ssh://u@-h/x", "ssh://-u@h/x", "ssh://[-h]/x", "ext::sh", "x/y", "../x"} {
		assert.NotRegexp(t, remoteForm, remote)
	}
}
