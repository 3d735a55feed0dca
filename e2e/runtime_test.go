package e2e

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// A project's CMake code has only the parts that it can use, and a subproject may need others.
func TestASubprojectBringsTheCodeThatItNeeds(t *testing.T) {
	t.Parallel()
	const runtime = "third_party/lockstep/rules/lockstep.cmake"
	host := testhost.New(t)
	archive := tree{"a.txt": "old\n"}.Under("top/").TarGz(t)
	p := alderProject(t, host.Put(t, "alder.tar.gz", archive), archive)
	assert.NotRegexp(t, `function\(_lockstep_(check_out|patch|isolate|begin_hiding) `, p.read(t, runtime))

	commit := host.Repo(t, "birch").Commit(tree{"a.txt": "old\n"})
	birch := object{
		"version": "1", "git_url": host.Git + "/birch", "git_tag": commit, "patches": []object{inlinePatch(oldToNewPatch)},
	}
	p.write(t, tree{
		"CMakeLists.txt":     cmakeLists(fetchOnly("alder"), "add_subdirectory(sub)"),
		"sub/versions.json":  toJSON(t, object{"packages": object{"birch": birch}}),
		"sub/CMakeLists.txt": cmakeLists(fetchOnly("birch")),
	})
	p.lockstep(t, "-C", "sub", "generate").ok(t)
	assert.NotContains(t, p.read(t, "sub/"+runtime), "function(_lockstep_download ")
	assertPatched := func(t *testing.T) {
		build := t.TempDir()
		p.configure(t, "cmake", build).ok(t)
		assert.Equal(t, "new\n", readFile(t, filepath.Join(build, "_deps/birch-src/a.txt")))
	}
	assertPatched(t)

	t.Run("below a project of the first release", func(t *testing.T) {
		released := testhost.ReadTree(t, "../testdata/released/eb37f21/third_party/lockstep/rules")
		p.write(t, released.Under("third_party/lockstep/rules/"))
		assertPatched(t)
	})
}
