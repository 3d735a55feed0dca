package forge

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLocate(t *testing.T) {
	const repo, onGitHub = "https://h.test/o/r", "https://github.com/o/r"
	for _, c := range []struct {
		name, url string
		want      Location
	}{
		{"a tag with a slash", repo + "/archive/refs/tags/lib/v1.tar.gz", Location{repo, "lib/v1"}},
		{
			"a repository named archive", "https://h.test/o/archive/archive/v1%2B2.zip",
			Location{"https://h.test/o/archive", "v1+2"},
		},
		{"a release's asset", repo + "/releases/download/b-1/b-1.tar.xz", Location{repo, "b-1"}},
		{
			"a GitLab subgroup", "https://h.test/g/o/r/-/archive/3.4.0/r-3.4.0.tar.bz2",
			Location{"https://h.test/g/o/r", "3.4.0"},
		},
		{"a subgroup named archive", repo + "/archive/s/-/archive/v1/s.zip", Location{repo + "/archive/s", "v1"}},
		{"GitLab's query", repo + "/-/archive/v1/r-v1.tar.gz?ref_type=tags", Location{repo, "v1"}},
		{"a login and a port", "http://me@h.test:81/o/r/archive/v1.zip", Location{"http://me@h.test:81/o/r", "v1"}},
		{"a file name after the ref", onGitHub + "/archive/v1.2/r-1.2.tar.gz", Location{onGitHub, "v1.2"}},
		{"a tag that has the name", onGitHub + "/archive/release/r-1.2.tar.gz", Location{onGitHub, "release/r-1.2"}},
		{"codeload", "https://codeload.github.com/o/r/tar.gz/refs/tags/v1", Location{onGitHub, "v1"}},
		{"GitHub's API", "https://api.github.com/repos/o/r/zipball/v1", Location{onGitHub, "v1"}},
		{"Bitbucket", "https://bitbucket.org/o/r/get/v1.zip", Location{"https://bitbucket.org/o/r", "v1"}},
		{"Gitiles", "https://h.test/r/+archive/v1.tar.gz", Location{"https://h.test/r", "v1"}},
		{"a file name after a branch", onGitHub + "2/archive/main/r2-main.tar.gz", Location{onGitHub + "2", "main"}},
		{"a file name after a commit", onGitHub + "/archive/abcdef12/r-1.0.zip", Location{onGitHub, "abcdef12"}},
		{"a branch that has the name", onGitHub + "/archive/refs/heads/new/r-fix.zip", Location{onGitHub, "new/r-fix"}},
		{"a tag with two versions", onGitHub + "/archive/refs/tags/v2/r-1.2.zip", Location{onGitHub, "v2/r-1.2"}},
		{"a file in a repository", onGitHub + "/raw/main/archive/x-1.tar.gz", Location{}},
		{"a folder on Gitiles", "https://h.test/r/+archive/refs/tags/1/third_party/z.tar.gz", Location{}},
		{"SourceForge's folder named archive", repo + "/files/archive/1/r-1.tar.gz/download", Location{}},
		{"the latest release", onGitHub + "/releases/latest/download/r.zip", Location{}},
		{"a folder named archive", "https://h.test/archive/r-1.tar.gz", Location{}},
		{"a folder named archive in another", "https://h.test/pub/archive/r-1.tar.gz", Location{}},
		{"a folder named tarball", repo + "/tarball/r-1.tar.gz", Location{}},
	} {
		t.Run(c.name, func(t *testing.T) { assert.Equal(t, c.want, Locate(c.url)) })
	}
}

func TestHomepage(t *testing.T) {
	assert.Equal(t, "https://h.test/o/r", Homepage("https://h.test/o/r/archive/v1.zip"))
	const plainFile = "https://h.test/pub/a/b/archive/r-1.zip"
	assert.Equal(t, plainFile, Homepage(plainFile))
}

func TestRepositoryPrefix(t *testing.T) {
	for _, c := range []struct{ name, prefix, rest string }{
		{"an archive", "https://github.com/o/r2", "/archive/v2.zip"},
		{"codeload", "https://codeload.github.com/o/r2", "/zip/v2"},
		{"GitHub's API", "https://api.github.com/repos/o/r2", "/zipball/v2"},
		{"a plain file", "http://h2.test:82", "/pub/2/r-2.zip"},
	} {
		t.Run(c.name, func(t *testing.T) { assert.Equal(t, c.prefix, RepositoryPrefix(c.prefix+c.rest)) })
	}
}

// FuzzLocate checks that a repository is the start of its download's URL, unless that is GitHub's.
func FuzzLocate(f *testing.F) {
	f.Add("https://h.test//o/r/archive/v1.zip#x")
	f.Add("git@h.test:o/r/-/archive/v1/r.zip")
	f.Add("https://api.github.com/repos/o/r/tarball/v1")
	f.Fuzz(func(t *testing.T, url string) {
		assert.True(t, strings.HasPrefix(url, RepositoryPrefix(url)))
		repository := Locate(url).Repository
		assert.True(t, strings.HasPrefix(url, repository) || strings.HasPrefix(repository, "https://github.com"))
	})
}

func TestGitHubTopFolder(t *testing.T) {
	commit := strings.Repeat("ab", 20)
	for _, c := range []struct{ name, file, want string }{
		{"a tag with a v", "archive/refs/tags/v1.2.tar.gz", "lib-1.2"},
		{"a word with a v", "archive/vulkan-1.zip", "lib-vulkan-1"},
		{"a tag with a slash", "archive/refs/tags/release/2.tar.gz", "lib-release-2"},
		{"a tag of digits", "archive/refs/tags/20240101.tar.gz", "lib-20240101"},
		{"a full commit", "archive/" + commit + ".tar.gz", "lib-" + commit},
		{"a short commit", "archive/" + commit[:10] + ".tar.gz", ""},
		{"digits that may be a commit", "archive/20240101.tar.gz", ""},
		{"a branch", "archive/refs/heads/master.zip", ""},
		{"a tag with a plus", "archive/refs/tags/v1+2.tar.gz", ""},
		{"a release's asset", "releases/download/v1/lib-1.0.tar.gz", ""},
	} {
		t.Run(c.name, func(t *testing.T) { assert.Equal(t, c.want, TopFolder("https://github.com/acme/lib/"+c.file)) })
	}
	assert.Empty(t, TopFolder("https://codeberg.org/acme/lib/archive/v1.tar.gz"))
}

func TestSecretIn(t *testing.T) {
	for _, c := range []struct {
		name, url string
		hasSecret bool
	}{
		{"accessToken", "https://h/x?accessToken=1", true},
		{"authToken", "https://h/x?authToken=1", true},
		{"auth", "https://h/x?auth=1", true},
		{"key", "https://h/x?key=1", true},
		{"private_token", "https://h/x?private_token=1", true},
		{"a later signature", "https://h/x?a=1&X-Amz-Signature=2", true},
		{"a password", "https://a:b@h/x", true},
		{"a password for ssh", "ssh://a:b@h/x", true},
		{"a password with a slash", "http://u:pa/ss@h/", true},
		{"a password with a hash sign", "http://u:1a#b@h/", true},
		{"a token as the user", "https://ghp_x@h/x", true},
		{"a port, and an at sign in the path", "https://h:8080/a@1.zip", false},
		{"IPv6, and an at sign in the path", "https://[::1]/a@1.zip", false},
		{"an at sign in the path", "https://h/a@1.zip", false},
		{"words that hold auth and key", "https://h/x?author=me&monkey=1&cache_key=2", false},
		{"a word that holds sig", "https://h/x?design=1&ref=v1", false},
		{"scp's user", "git@h:a/b.git", false},
		{"ssh's user", "ssh://me@h:22/x", false},
		{"Azure's token", "https://" + strings.Repeat("a1", 26) + "@dev.azure.com/x", true},
		{"Bitbucket's user", "https://me@bitbucket.org/x", false},
	} {
		t.Run(c.name, func(t *testing.T) { assert.Equal(t, c.hasSecret, SecretIn(c.url) != "") })
	}
}

func TestRemoteForm(t *testing.T) {
	for _, c := range []struct {
		name, remote string
		want         bool
	}{
		{"https", "https://h/x", true},
		{"no path", "https://h", true},
		{"ssh with a port", "ssh://git@h:22/x", true},
		{"IPv6", "git://[::1]/x", true},
		{"a file URL", "file:///x", true},
		{"scp", "git@h:x/y", true},
		{"scp with an absolute path", "h:/x", true},
		{"an absolute path", "/x", true},
		{"an option as scp's host", "-h:x", false},
		{"an option after scp's user", "git@-h:x", false},
		{"an option as ssh's host", "ssh://-h/x", false},
		{"an option after ssh's user", "ssh://u@-h/x", false},
		{"an option as ssh's user", "ssh://-u@h/x", false},
		{"an option in brackets", "ssh://[-h]/x", false},
		{"a remote helper", "ext::sh", false},
		{"a relative path", "x/y", false},
		{"a path upwards", "../x", false},
	} {
		t.Run(c.name, func(t *testing.T) { assert.Equal(t, c.want, IsRemote(c.remote)) })
	}
}
