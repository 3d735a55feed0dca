package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestVerify(t *testing.T) {
	host := testhost.New(t)
	build := tempDir(t)
	alder, _ := serveLibrary(t, host, "alder", tree{
		"BUILD.bazel": "", "a.txt": "a\n", "b.txt": "b\n", "c.txt": "c\n", "run*": "", "link@": "a.txt", "config.h": "",
		// As zlib's does, this build changes its own source tree.
		"CMakeLists.txt": `file(RENAME "${CMAKE_CURRENT_SOURCE_DIR}/config.h"
  "${CMAKE_CURRENT_SOURCE_DIR}/config.h.included" RESULT ignored)`,
	})
	p := newBazelProject(t, installedAlder.With(tree{
		"cpmfile.json":   toJSON(t, object{"alder": withFields(alder, object{"package": "Alder"})}),
		"CMakeLists.txt": cmakeLists("lockstep_add(alder)"),
	}))
	expunge(t)
	assert.Contains(t, p.verify(t).exits(t, 2).output, "run `lockstep lock`")
	p.lockstep(t, "lock").ok(t)
	assert.Contains(t, p.verify(t, "--offline").exits(t, 2).output, "build with Bazel first")
	assert.Equal(t, "ok   Bazel: alder: matches the lock\n", p.verify(t).ok(t).stdout, "Bazel is asked to fetch")

	dir := p.bazelTrees(t, bzlmod, "alder")["alder"]
	tree{"a.txt": "other\n", "b.txt": "b\r\n", "run": "", "link@": "b.txt", "new.txt": ""}.Write(t, dir)
	require.NoError(t, os.Remove(filepath.Join(dir, "c.txt")))
	require.NoError(t, os.RemoveAll(p.cache), "the files are listed with no cache too")
	const remedy = "git's core.autocrlf does this, so turn it off and fetch again"
	assert.Equal(t, "FAIL Bazel: alder: differs from the lock, in "+dir+`
       a.txt: changed
       b.txt: only the line ends differ; `+remedy+`
       c.txt: missing
       link: the link has another target
       new.txt: added
       run: the run bit is missing
`, p.verify(t).exits(t, 1).stdout)

	cmakeOnly := []string{"verify", "--no-bazel", "--cmake-build", build}
	p.configure(t, "cmake", build).ok(t)
	report := p.lockstep(t, cmakeOnly...).exits(t, 1).stdout
	assert.Contains(t, report, "config.h: missing\n       config.h.included: added\n")
	p.write(t, tree{"BUILD.bazel": "# gazelle:lockstep_package alder waive=config.h*"})
	assert.Contains(t, p.lockstep(t, cmakeOnly...).ok(t).stdout, "apart from waived paths (2)")

	p.configure(t, "cmake", build, "-DCMAKE_PREFIX_PATH="+p.dir+"/prefix", "-UAlder_DIR").ok(t)
	assert.Contains(t, p.lockstep(t, cmakeOnly...).exits(t, 1).stdout, "FAIL CMake: alder: taken from the system")
	p.write(t, tree{"BUILD.bazel": "# gazelle:lockstep_package alder allow_system=true"})
	p.lockstep(t, cmakeOnly...).ok(t)

	p.configure(t, "cmake", build, "-DAlder_FORCE_BUNDLED=ON", "-DAlder_CUSTOM_DIR="+p.dir+"/local").ok(t)
	assert.Contains(t, p.lockstep(t, cmakeOnly...).exits(t, 1).stdout, "differs from the lock, in "+p.dir+"/local")

	p.replace(t, "cpmfile.json", "alder.tar.gz", "alder-2.tar.gz")
	assert.Contains(t, p.lockstep(t, cmakeOnly...).exits(t, 1).stdout, "the lock has no current entry")
}

// A project that stays on rapids-cmake gets its trees through FetchContent, which follows a branch.
func TestVerifyABuildThatLockstepDidNotFill(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	repo := host.Repo(t, "birch.git")
	repo.Commit(original)
	entry := func(url string) object { return object{"version": "1.0", "git_url": url, "git_tag": "main"} }
	p := newProject(t, installedAlder.With(tree{
		"versions.json": toJSON(t, object{"packages": object{"Birch": entry(repo.URL), "Alder": entry(repo.URL)}}),
		"CMakeLists.txt": cmakeProject + `include(FetchContent)
find_package(Alder QUIET)
FetchContent_Declare(Birch GIT_REPOSITORY ` + repo.URL + ` GIT_TAG main)
FetchContent_MakeAvailable(Birch)`,
	}))
	p.lockstep(t, "lock").ok(t)
	verify := func(args ...string) result {
		build := tempDir(t)
		p.configure(t, "cmake", build, args...).ok(t)
		return p.lockstep(t, "verify", "--no-bazel", "--cmake-build", build)
	}
	assert.Equal(t, `ok   CMake: Birch: matches the lock
-    CMake: Alder: not fetched, so not checked
`, verify().ok(t).stdout)

	repo.Commit(edited)
	report := verify("-DCMAKE_PREFIX_PATH="+p.dir+"/prefix").exits(t, 1).stdout
	assert.Contains(t, report, "Alder: taken from the system")
	assert.Contains(t, report, "a.txt: changed")
}

// A QUIET find module leaves only its results in CMake's cache, and they stay there when the build stops using them.
func TestVerifySeesAQuietFindModule(t *testing.T) {
	t.Parallel()
	alder, _ := serveLibrary(t, testhost.New(t), "alder", tree{"CMakeLists.txt": ""})
	p := newProject(t, tree{
		"cpmfile.json":   toJSON(t, object{"alder": alder}),
		"system/alder.h": "",
		"Findalder.cmake": `find_path(ALDER_INCLUDE_DIR alder.h PATHS "${CMAKE_SOURCE_DIR}/system")
set(alder_FOUND TRUE)`,
		"CMakeLists.txt": cmakeProject + `include(FetchContent)
set(CMAKE_MODULE_PATH "${CMAKE_SOURCE_DIR}")
if(use STREQUAL "system")
  find_package(alder QUIET)
elseif(use STREQUAL "download")
  FetchContent_Declare(alder URL ` + alder["url"].(string) + `)
  FetchContent_MakeAvailable(alder)
elseif(use STREQUAL "cache")
  add_subdirectory(cpm/alder/1.0)
endif()`,
	})
	p.lockstep(t, "lock").ok(t)
	p.lockstep(t, "fetch", "--cpmutil-cache", "cpm").ok(t)
	for _, bundled := range []string{"download", "cache"} {
		t.Run(bundled, func(t *testing.T) {
			build := filepath.Join(tempDir(t), "a b")
			verify := func(use string) result {
				p.configure(t, "cmake", build, "-Duse="+use, "-DCPM_SOURCE_CACHE="+p.dir+"/cpm").ok(t)
				return p.lockstep(t, "verify", "--no-bazel", "--cmake-build", build)
			}
			assert.Contains(t, verify("nothing").exits(t, 2).output, "has none of the packages")
			verify(bundled).ok(t)
			assert.Contains(t, verify("system").exits(t, 1).stdout, "taken from the system")
			verify(bundled).ok(t)
		})
	}
}

func TestVerifyFailsIfBazelCannotFetch(t *testing.T) {
	host := testhost.New(t)
	build := tempDir(t)
	entries := object{}
	for _, key := range []string{"alder", "birch", "cedar"} {
		entries[key], _ = serveLibrary(t, host, key, tree{"BUILD.bazel": "", "url.txt": host.HTTP + key})
	}
	p := newBazelProject(t, tree{
		"cpmfile.json":   toJSON(t, entries),
		"CMakeLists.txt": cmakeLists(fetchOnly("alder", "birch")),
	})
	expunge(t)
	p.lockstep(t, "lock").ok(t)
	p.configure(t, "cmake", build).ok(t)
	p.bazelTrees(t, bzlmod, "alder")
	require.NoError(t, os.Remove(filepath.Join(host.Dir, "birch.tar.gz")))

	assert.Contains(t, p.verify(t, "--offline").ok(t).stdout, "Bazel: birch: not fetched")
	report := p.verify(t, "--cmake-build", build).exits(t, 1).stdout
	assert.Contains(t, report, "FAIL Bazel: birch: cannot be fetched")
	assert.Contains(t, report, "404 Not Found")
	assert.Contains(t, report, "Bazel: cedar: not fetched")

	report = p.verify(t).exits(t, 1).stdout
	assert.Contains(t, report, "FAIL Bazel: birch: cannot be fetched")
	assert.Contains(t, report, "ok   Bazel: cedar")
}
