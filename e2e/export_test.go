package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// exportWithPatch exports an archive and a git source whose patch makes a.txt say a word. With "old" they have none.
func exportWithPatch(t *testing.T, p *project, sources map[string]object, format, word string) {
	packages := object{}
	for name, source := range sources {
		packages[name] = source
		if word != "old" {
			patch := inlinePatch(strings.Replace(oldToNewPatch, "+new", "+"+word, 1))
			packages[name] = withFields(source, object{"patches": []object{patch}})
		}
	}
	p.write(t, tree{"versions.json": toJSON(t, object{"packages": packages})})
	p.lockstep(t, "export", "--format", format, "--output", "pins/all.cmake").ok(t)
}

func serveExportSources(t *testing.T) map[string]object {
	host := testhost.New(t)
	commit, archive := host.Release(t, "acme/alder", tree{"a.txt": "old\n"}, "v1")
	return map[string]object{
		"Alder": {"version": "1", "url": host.Put(t, "alder.tar.gz", archive), "url_hash": sha256Of(archive)},
		"birch": {"version": "1", "git_url": host.Git + "/git/acme/alder.git", "git_tag": commit},
	}
}

func TestExportFollowsItsPatchesInAUsedBuildFolder(t *testing.T) {
	t.Parallel()
	entries := serveExportSources(t)
	forEachCMake(t, func(t *testing.T, cmake string) {
		t.Parallel()
		// The range of policies makes CMake 4 fetch with no sub-build.
		p := newProject(t, tree{"CMakeLists.txt": `cmake_minimum_required(VERSION 3.24...4.0)
project(user NONE)
include(pins/all.cmake)
FetchContent_MakeAvailable(Alder birch)
`})
		build := tempDir(t)
		configure := func() []tree {
			p.configure(t, cmake, build).ok(t)
			deps := filepath.Join(build, "_deps")
			return []tree{sources(t, filepath.Join(deps, "alder-src")), sources(t, filepath.Join(deps, "birch-src"))}
		}
		for _, word := range []string{"first", "second", "old", "first"} {
			exportWithPatch(t, p, entries, "fetchcontent", word)
			want := tree{"a.txt": word + "\n"}
			assert.Equal(t, []tree{want, want}, configure())
		}

		// Nothing is fetched again while the patches stay.
		mark := tree{"a.txt": "marked\n"}
		mark.Write(t, filepath.Join(build, "_deps", "alder-src"))
		assert.Equal(t, mark, configure()[0])
	})
}

// CPM names a folder of its cache after the arguments that it passes on.
func TestExportForCPMHasOtherArgumentsForAnotherPatch(t *testing.T) {
	t.Parallel()
	entries := serveExportSources(t)
	p := newProject(t, tree{"CMakeLists.txt": cmakeProject + `macro(CPMDeclarePackage name)
  file(WRITE "${CMAKE_SOURCE_DIR}/${name}.txt" "${ARGN}")
endmacro()
include(pins/all.cmake)
`})
	argumentsFor := func(word string) string {
		exportWithPatch(t, p, entries, "cpm-lock", word)
		p.configure(t, "cmake", tempDir(t)).ok(t)
		return p.read(t, "Alder.txt")
	}
	first := argumentsFor("first")
	assert.NotEqual(t, first, argumentsFor("second"))
	assert.Equal(t, first, argumentsFor("first"))
}
