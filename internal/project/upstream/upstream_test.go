package upstream

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

const commit = "0123456789abcdef0123456789abcdef01234567"

func TestOfArchive(t *testing.T) {
	for _, test := range []struct{ name, url, want string }{
		{
			name: "a tag",
			url:  "https://github.com/Acme/Alder/archive/refs/tags/v1.2.tar.gz",
			want: "github.com/acme/alder v1.2",
		},
		{
			name: "a commit, with www",
			url:  "https://www.github.com/acme/alder/archive/" + commit + ".zip",
			want: "github.com/acme/alder " + commit,
		},
		{
			name: "a file name after the ref",
			url:  "https://github.com/acme/alder/archive/v1.2/alder-1.2.tar.gz",
			want: "github.com/acme/alder v1.2",
		},
		{
			name: "a tag with a slash",
			url:  "https://github.com/acme/alder/archive/refs/tags/cpp/v1.2.tar.gz",
			want: "github.com/acme/alder cpp/v1.2",
		},
		{
			name: "a repository named archive",
			url:  "https://github.com/acme/archive/archive/alder-1.2.tar.gz",
			want: "github.com/acme/archive alder-1.2",
		},
		{
			name: "a release asset",
			url:  "https://github.com/acme/alder/releases/download/v1.2%2B1/a.tar.xz",
			want: "github.com/acme/alder v1.2+1",
		},
		{
			name: "a tarball",
			url:  "https://github.com/acme/alder/tarball/v1.2",
			want: "github.com/acme/alder v1.2",
		},
		{
			name: "codeload",
			url:  "https://codeload.github.com/acme/alder/tar.gz/refs/tags/v1.2",
			want: "github.com/acme/alder v1.2",
		},
		{
			name: "GitHub's API",
			url:  "https://api.github.com/repos/acme/alder/zipball/v1.2",
			want: "github.com/acme/alder v1.2",
		},
		{
			name: "a cache that has the host in its path",
			url:  "https://cache.example/x/github.com/acme/alder/archive/v1.2.zip",
			want: "github.com/acme/alder v1.2",
		},
		{
			name: "GitLab with subgroups",
			url:  "https://gitlab.example/a/b/alder/-/archive/1.2/alder-1.2.tar.bz2",
			want: "gitlab.example/a/b/alder 1.2",
		},
		{
			name: "Bitbucket",
			url:  "https://bitbucket.org/acme/alder/get/v1.2.zip",
			want: "bitbucket.org/acme/alder v1.2",
		},
		{
			name: "Gitea with a login and a port",
			url:  "https://me:secret@gitea.example:3000/acme/alder/archive/v1.2.tar.gz",
			want: "gitea.example/acme/alder v1.2",
		},
		{
			name: "a repository with no owner",
			url:  "http://git.example/alder/archive/v1.2.tar.gz",
			want: "git.example/alder v1.2",
		},
		{
			name: "Gitiles",
			url:  "https://acme.googlesource.com/alder/+archive/" + commit + ".tar.gz",
			want: "acme.googlesource.com/alder " + commit,
		},
		{
			name: "a version in a folder and in the file",
			url:  "https://example.org/pub/alder/1.2/alder2-1.2.3-src.tgz",
			want: "example.org/pub/alder/alder2 1.2.3",
		},
		{
			name: "a plain folder named archive",
			url:  "https://example.org/a/b/archive/alder-1.2.tgz",
			want: "example.org/a/b/archive/alder 1.2",
		},
		{
			name: "Bazel's mirror",
			url:  "https://mirror.bazel.build/www.example.org/alder/v1.2.tar.gz",
			want: "example.org/alder v1.2",
		},
		{
			name: "a bucket that is named as a mirror",
			url:  "https://storage.example.com/acme-mirror/www.example.org/alder/v1.2.tar.gz",
			want: "example.org/alder v1.2",
		},
		{
			name: "a project with a dot on a mirror",
			url:  "https://mirror.example.org/alder.js/v1.2.tar.gz",
			want: "mirror.example.org/alder.js v1.2",
		},
		{
			name: "SourceForge's suffix",
			url:  "https://example.org/files/alder-1.2.tar.gz/download",
			want: "example.org/files/alder 1.2",
		},
		{
			name: "no version",
			url:  "https://example.org/alder.zip",
			want: "example.org/alder ",
		},
		{
			name: "a project's own site",
			url:  "https://zlib.net/fossils/zlib-1.3.tar.gz",
			want: "github.com/madler/zlib 1.3",
		},
		{
			name: "a repository that has moved",
			url:  "https://github.com/google/protobuf/archive/v3.0.0.zip",
			want: "github.com/protocolbuffers/protobuf v3.0.0",
		},
		{
			name: "a hole in the ref",
			url:  "https://github.com/acme/alder/archive/v" + partial.Hole("${V}") + ".zip",
			want: "github.com/acme/alder ",
		},
		{
			name: "a hole after the version",
			url:  "https://example.org/alder-1.2" + partial.Hole("${SUFFIX}") + ".zip",
			want: "example.org/alder ",
		},
		{
			name: "a hole in the repository",
			url:  "https://github.com/acme/" + partial.Hole("${NAME}") + "/archive/v1.tar.gz",
			want: " v1",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			origin := OfArchive(test.url)
			assert.Equal(t, test.want, origin.Project+" "+origin.Revision.Name, test.url)
		})
	}
}

func TestOfRemote(t *testing.T) {
	for name, remote := range map[string]string{
		"https":             "https://github.com/acme/alder",
		"case and suffixes": "https://github.com/Acme/Alder.git/",
		"scp form":          "git@github.com:acme/alder.git",
		"ssh with a port":   "ssh://git@github.com:22/acme/alder.git",
		"git protocol":      "git://github.com/acme/alder",
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, "github.com/acme/alder", OfRemote(remote).Project, remote)
		})
	}
}

func TestCompare(t *testing.T) {
	release := func(name string) Revision { return Revision{Release, name} }
	ref := ParseRef
	for want, pairs := range map[Relation][][2]Revision{
		Same: {
			{ref("v1.2"), ref("refs/tags/v1.2")},
			{ref(commit), ref(strings.ToUpper(commit[:8]))},
			{ref(commit), ref("0123456")},
			{release("1.2.3"), ref("v1.2.3")},
			{release("1.2.3"), ref("release-1.2.3")},
			{release("1.2.3"), ref("alder2-1_2_3")},
			{release("2.1.12"), ref("release-2.1.12-stable")},
			{release("1.0-rc1"), ref("v1.0-rc.1")},
			{release("2024-01-02"), ref("2024-01-02")},
		},
		Different: {
			{ref("v1.2"), ref("v1.20")},
			{ref("v1.10"), ref("v1.1")},
			{ref("v1.2.3"), ref("v2.3")},
			{ref("v1.2.3"), ref("v1.2")},
			{ref("v1.0-rc1"), release("1.0")},
			{ref("v1.0-rc1"), ref("v1.0-rc2")},
			{ref("alder2_1_1_1v"), release("1.1.1.w")},
			{ref(commit), ref("abcdef1")},
			{ref("20240116.1"), release("20240116.2")},
		},
		Undecided: {
			{ref(commit), ref("v1.2")},
			{ref(commit), release("1.2")},
			{ref("main"), ref("main")},
			{ref("v1.2.x"), ref("v1.2.x")},
			{ref("v1.x"), ref("v1.x")},
			{ref("release/1.2"), release("1.2")},
			{ref("main"), ref("v1.2")},
			{ref("v1.2"), ref("1.2")},
			{ref("v1.2"), release("1.2.0")},
			{ref("2024-10-28"), release("20241028.0")},
			{ref("v920"), release("9.2.0")},
			{ref("java-1.2"), release("1.2")},
			{ref("java-1.3"), release("1.2")},
			{ref("2024.1"), release("1.2")},
			{ref("v1.2"), {}},
		},
	} {
		for _, pair := range pairs {
			t.Run(pair[0].Name+" and "+pair[1].Name, func(t *testing.T) {
				forward, _ := Compare("example.org/alder2", pair[0], pair[1])
				backward, _ := Compare("example.org/alder2", pair[1], pair[0])
				assert.Equal(t, [2]Relation{want, want}, [2]Relation{forward, backward}, "%v", pair)
			})
		}
	}
	relation, _ := Compare("github.com/protocolbuffers/protobuf", ref("v3.21.12"), release("21.12"))
	assert.Equal(t, Undecided, relation)
}

func TestRegistry(t *testing.T) {
	r := NewRegistry(map[string]string{"alder": "https://GitHub.com/acme/alder.git"})
	corrected := Origin{Project: "github.com/nlohmann/json", Repository: true, Revision: Revision{Release, "3.11.3"}}
	assert.Equal(t, corrected, r.Origin("nlohmann_json", "3.11.3.bcr.1"))
	atCommit := Origin{Project: "github.com/acme/alder", Repository: true, Revision: Revision{Commit, "9f2744d"}}
	assert.Equal(t, atCommit, r.Origin("alder", "0.0.0-20250822-9f2744d"))
	assert.Equal(t, Snapshot, r.Origin("alder", "0.0.0-20250822").Revision.Kind)
	assert.Equal(t, Snapshot, r.Origin("rapidjson", "1.1.0").Revision.Kind)
	assert.Empty(t, r.Origin("birch", "1").Project)
	for name, want := range map[string]string{
		"boost.asio":             "github.com/boostorg/asio",
		"boost.numeric_ublas":    "github.com/boostorg/ublas",
		"boost.numeric_interval": "github.com/boostorg/interval",
		"boost.pin_version":      "",
	} {
		assert.Equal(t, want, r.Origin(name, "1.87.0").Project, name)
	}
	for name, m := range r {
		for _, project := range m.projects {
			assert.Equal(t, Normalize(project), project, name)
		}
	}
}

func TestAnAssetThroughGitHubsAPI(t *testing.T) {
	origin := OfArchive("https://api.github.com/repos/acme/alder/releases/assets/123")
	assert.Equal(t, "github.com/acme/alder", origin.Project)
	assert.Zero(t, origin.Revision)
}
