package e2e

import (
	"path/filepath"
	"strings"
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

// The project above knows nothing of lockstep, and has another version of its library's package.
func TestAProjectAboveKeepsItsOwnPin(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	version := func(name string) object {
		entry, _ := serveLibrary(t, host, name, tree{"CMakeLists.txt": `message(STATUS "[` + name + `]")`, "name": name})
		return entry
	}
	p := newProject(t, tree{
		"library/cpmfile.json": toJSON(t, object{"Alder": version("ours")}),
		"library/CMakeLists.txt": cmakeLists(
			"lockstep_add(Alder)", `file(READ "${alder_SOURCE_DIR}/name" name)`, `message(STATUS "[sees ${name}]")`),
		"CMakeLists.txt": cmakeProject + `include(FetchContent)
if(STEP)
  FetchContent_Declare(alder URL ` + version("theirs")["url"].(string) + `)
endif()
if(STEP STREQUAL "add")
  FetchContent_MakeAvailable(alder)
endif()
add_subdirectory(library)`,
	})
	p.lockstep(t, "-C", "library", "generate").ok(t)
	for step, want := range map[string]string{"": "ours", "declare": "theirs", "add": "theirs"} {
		for _, cmake := range cmakes {
			log := p.configure(t, cmake, t.TempDir(), "-DSTEP="+step).ok(t).output
			assert.Contains(t, log, "[sees "+want+"]", "%s, %s", cmake, step)
			assert.Equal(t, 1, strings.Count(log, "[ours]")+strings.Count(log, "[theirs]"), "%s, %s", cmake, step)
		}
	}
}
