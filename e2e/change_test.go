package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestChangingOnePackageFetchesOnlyThatOne(t *testing.T) {
	steady, moving := testhost.New(t), testhost.New(t)
	files, patch := tree{"a.txt": "old\n", "BUILD.bazel": ""}, "--- a/a.txt\n+++ b/a.txt\n@@ -1 +1 @@\n-old\n+new\n"
	commit, archive := steady.Release(t, "acme/lib", files, "v1")
	moving.Release(t, "acme/alder", files, "v1")
	patches, remote := []object{inline(patch)}, steady.Git+"/git/acme/lib.git"
	entries := object{
		"archive": object{"version": "1", "url": steady.HTTP + "/acme/lib/archive/v1.tar.gz", "url_hash": sha256Of(archive), "patches": patches},
		"commit":  object{"version": "1", "git_url": remote, "git_tag": commit, "patches": patches},
		"tag":     object{"version": "1", "git_url": remote, "git_tag": "v1"},
		"alder":   object{"version": "1", "git_url": moving.Git + "/git/acme/alder.git", "git_tag": "v${version}"},
	}
	keys := []string{"alder", "archive", "commit", "tag"}
	// The lock has "commit" alone, so stock rules and lockstep's own are both among the steady ones.
	p := newBazelProject(t, tree{"versions.json": toJSON(t, object{"packages": entries}), "CMakeLists.txt": cmakeLists(fetchOnly(keys...))})
	p.lockstep(t, "lock", "commit").ok(t)
	build := tempDir(t)
	fetchAll := func(want string) {
		for _, m := range modes {
			assert.Equal(t, want, sources(t, p.bazelTrees(t, m, keys...)["alder"])["a.txt"], m.name)
		}
		p.configure(t, "cmake", build).ok(t)
		assert.Equal(t, want, sources(t, cmakeTree(t, build, "alder"))["a.txt"])
	}
	fetchAll("old\n")

	// Another version, a first patch, and a lock entry that turns its rule into a stock one.
	moving.Release(t, "acme/alder", files.With(tree{"b.txt": ""}), "v2")
	entries["alder"] = with(entries["alder"].(object), object{"version": "2", "patches": patches})
	p.write(t, tree{"versions.json": toJSON(t, object{"packages": entries})})
	p.lockstep(t, "lock", "alder").ok(t)
	requests := steady.Requests()
	fetchAll("new\n")
	assert.Equal(t, requests, steady.Requests())
}
