package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestChangingOnePackageFetchesOnlyThatOne(t *testing.T) {
	// Only alder changes, and it has a host of its own, so that the requests for the others can be counted.
	othersHost := testhost.New(t)
	alderHost := testhost.New(t)
	files := tree{"a.txt": "old\n", "BUILD.bazel": ""}
	commit, archive := othersHost.Release(t, "acme/lib", files, "v1")
	alderHost.Release(t, "acme/alder", files, "v1")
	patches := []object{inlinePatch(oldToNewPatch)}
	url := othersHost.HTTP + "/acme/lib/archive/v1.tar.gz"
	remote := othersHost.Git + "/git/acme/lib.git"
	entries := object{
		"archive": object{"version": "1", "url": url, "url_hash": sha256Of(archive), "patches": patches},
		"commit":  object{"version": "1", "git_url": remote, "git_tag": commit, "patches": patches},
		"tag":     object{"version": "1", "git_url": remote, "git_tag": "v1"},
		"alder":   object{"version": "1", "git_url": alderHost.Git + "/git/acme/alder.git", "git_tag": "v${version}"},
	}
	keys := []string{"alder", "archive", "commit", "tag"}
	// The lock has "archive" alone, so the unchanged packages have both Bazel's stock rules and lockstep's own.
	p := newBazelProject(t, tree{
		"versions.json":  toJSON(t, object{"packages": entries}),
		"CMakeLists.txt": cmakeLists(fetchOnly(keys...)),
	})
	p.lockstep(t, "lock", "archive").ok(t)
	build := tempDir(t)
	fetchAll := func(want string) {
		for _, m := range modes {
			assert.Equal(t, want, sources(t, p.bazelTrees(t, m, keys...)["alder"])["a.txt"], m.name)
		}
		p.configure(t, "cmake", build).ok(t)
		assert.Equal(t, want, sources(t, cmakeTree(t, build, "alder"))["a.txt"])
	}
	fetchAll("old\n")

	// Now alder gets another version, a first patch and a lock entry.
	alderHost.Release(t, "acme/alder", files.With(tree{"b.txt": ""}), "v2")
	entries["alder"] = withFields(entries["alder"].(object), object{"version": "2", "patches": patches})
	p.write(t, tree{"versions.json": toJSON(t, object{"packages": entries})})
	p.lockstep(t, "lock", "alder").ok(t)
	requests := othersHost.Requests()
	fetchAll("new\n")
	assert.Equal(t, requests, othersHost.Requests())
}
