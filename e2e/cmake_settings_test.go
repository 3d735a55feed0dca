package e2e

// These tests give lockstep_add the arguments and variables that users know from FetchContent and CPM.cmake.

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestSystemHeaders(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	noisy, _ := serveLibrary(t, host, "noisy", tree{
		"CMakeLists.txt": `get_filename_component(name "${CMAKE_CURRENT_SOURCE_DIR}" NAME)
add_subdirectory(lib)`,
		"lib/CMakeLists.txt": "add_library(${name} INTERFACE)\ntarget_include_directories(${name} INTERFACE .)",
		"lib/noisy.h":        "static int never_called(void) { return 0; }\n",
	})
	p := newProject(t, tree{
		"cpmfile.json": toJSON(t, object{"first": noisy, "found": noisy, "declared": noisy, "plain": noisy}),
		"user.c":       "#include <noisy.h>\n",
		"CMakeLists.txt": cmakeLists(`enable_language(C)
lockstep_add(first SYSTEM)
find_package(found)
lockstep_add(found SYSTEM)
FetchContent_Declare(declared URL nowhere DOWNLOAD_EXTRACT_TIMESTAMP OFF SYSTEM)
FetchContent_MakeAvailable(declared)
lockstep_add(plain)
add_compile_options(-Wall -Werror)
foreach(name IN ITEMS first found declared plain)
  add_library(${name} OBJECT user.c)
  target_link_libraries(${name} ${name}-src)
endforeach()`),
	})
	p.lockstep(t, "generate").ok(t)
	build := tempDir(t)
	p.configure(t, "cmake", build).ok(t)
	run(t, build, nil, "cmake", "--build", ".", "--target", "first", "found", "declared").ok(t)
	assert.Contains(t, run(t, build, nil, "cmake", "--build", ".", "--target", "plain").fails(t), "never_called")
}

func TestExcludeFromAll(t *testing.T) {
	t.Parallel()
	_, oak := serveLibrary(t, testhost.New(t), "oak", tree{
		"CMakeLists.txt": `get_filename_component(name "${CMAKE_CURRENT_SOURCE_DIR}" NAME)
add_custom_target(${name} ALL COMMAND "${CMAKE_COMMAND}" -E echo "[built ${name}]" VERBATIM)
install(CODE "message(STATUS [[installed ${name}]])")`,
	})
	p := newProject(t, tree{
		"versions.json": toJSON(t, object{"packages": object{"first": oak, "found": oak, "plain": oak}}),
		"CMakeLists.txt": cmakeLists(`lockstep_add(first EXCLUDE_FROM_ALL)
find_package(found)
lockstep_add(found EXCLUDE_FROM_ALL)
lockstep_add(plain)`),
	})
	p.lockstep(t, "generate").ok(t)
	forEachCMake(t, func(t *testing.T, cmake string) {
		build := tempDir(t)
		p.configure(t, cmake, build).ok(t)
		output := run(t, build, nil, cmake, "--build", ".", "--target", "install").ok(t).stdout
		assert.Contains(t, output, "[built plain-src]")
		assert.Contains(t, output, "installed plain-src")
		assert.NotContains(t, output, "first-src")
		assert.NotContains(t, output, "found-src")
	})
}

func TestFullyDisconnected(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	_, alder := serveLibrary(t, host, "alder", original)
	repo := host.Repo(t, "birch.git")
	repo.Commit(original)
	birch := object{"version": "1", "git_url": repo.URL, "git_tag": "main"}
	p := newProject(t, tree{
		"versions.json":  toJSON(t, object{"packages": object{"alder": alder, "birch": birch}}),
		"CMakeLists.txt": cmakeLists(fetchOnly("alder", "birch")),
	})
	p.lockstep(t, "lock").ok(t)
	p.lockstep(t, "fetch", "--to", "offline").ok(t)
	requests := host.Requests()
	const disconnected = "-DFETCHCONTENT_FULLY_DISCONNECTED=ON"

	forEachCMake(t, func(t *testing.T, cmake string) {
		build := tempDir(t)
		assert.Contains(t, p.configure(t, cmake, build, disconnected).fails(t), "alder must be fetched")
		p.configure(t, cmake, build, "-C", "offline/init.cmake").ok(t)
		assert.Equal(t, original, sources(t, cmakeTree(t, build, "alder")))
		assert.Equal(t, original, sources(t, cmakeTree(t, build, "birch")))
	})
	t.Run("trees that a packager has unpacked", func(t *testing.T) {
		build := tempDir(t)
		original.Under("_deps/alder-src/").With(edited.Under("_deps/birch-src/")).Write(t, build)
		p.configure(t, "cmake", build, disconnected).ok(t)
		report := p.lockstep(t, "verify", "--offline", "--no-bazel", "--cmake-build", build).exits(t, 1).stdout
		assert.Contains(t, report, "ok   CMake: alder")
		assert.Contains(t, report, "FAIL CMake: birch")
	})
	t.Run("a remote that the folder lacks", func(t *testing.T) {
		p.replace(t, "offline/init.cmake", "insteadOf="+repo.URL, "insteadOf=nothing")
		assert.Contains(t, p.configure(t, "cmake", tempDir(t), disconnected, "-C", "offline/init.cmake").fails(t),
			"not allowed")
	})
	assert.Equal(t, requests, host.Requests())
}

func TestPathsAsPeopleTypeThem(t *testing.T) {
	t.Parallel()
	_, alder := serveLibrary(t, testhost.New(t), "alder", original)
	p := newProject(t, tree{
		"versions.json":   toJSON(t, object{"packages": object{"alder": alder}}),
		"work/copy/a.txt": "",
		"CMakeLists.txt":  cmakeLists(fetchOnly("alder")),
	})
	p.lockstep(t, "generate").ok(t)
	// want matches the tree's path from the project, which is also the home folder.
	for name, test := range map[string]struct{ setting, want string }{
		"home":           {"-DCPM_alder_SOURCE=~/work/copy", "work/copy"},
		"backslashes":    {`-DFETCHCONTENT_SOURCE_DIR_ALDER=work\copy\`, "work/copy"},
		"final slash":    {"-DFETCHCONTENT_SOURCE_DIR_ALDER=" + p.dir + "/work/copy/", "work/copy"},
		"cache at home":  {"CPM_SOURCE_CACHE=~/cache/", "cache/alder/lockstep-*"},
		"base at home":   {"-DFETCHCONTENT_BASE_DIR:STRING=~/base/", "base/alder-src"},
		"relative cache": {`-DCPM_SOURCE_CACHE=.\shared`, "shared/alder/lockstep-*"},
	} {
		t.Run(name, func(t *testing.T) {
			build := tempDir(t)
			p.configure(t, "cmake", build, "HOME="+p.dir, test.setting).ok(t)
			matches, err := filepath.Glob(filepath.Join(p.dir, test.want))
			require.NoError(t, err)
			assert.Contains(t, matches, cmakeTree(t, build, "alder"))
		})
	}
}

func TestCrossToolchain(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	_, sdk := serveLibrary(t, host, "sdk", tree{
		"a.txt":                                "old\n",
		"lib/cmake/sdk/sdk-config.cmake":       `message(STATUS "[the tree's config]")`,
		"lib/cmake/helper/helper-config.cmake": "",
	})
	_, oak := serveLibrary(t, host, "oak", tree{"CMakeLists.txt": wantedLibrary})
	sdk["patches"] = []object{inlinePatch(oldToNewPatch)}
	p := newProject(t, tree{
		"versions.json": toJSON(t, object{"packages": object{"sdk": sdk, "oak": oak}}),
		"toolchain.cmake": `set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_FIND_ROOT_PATH "${CMAKE_CURRENT_LIST_DIR}/sysroot")
foreach(kind IN ITEMS PROGRAM PACKAGE INCLUDE LIBRARY)
  set(CMAKE_FIND_ROOT_PATH_MODE_${kind} ONLY)
endforeach()
find_program(CMAKE_MAKE_PROGRAM make NO_CMAKE_FIND_ROOT_PATH)`,
		"sub/CMakeLists.txt": "find_package(sdk REQUIRED)\nfind_package(oak REQUIRED)",
		"CMakeLists.txt": cmakeLists(`add_subdirectory(sub)
lockstep_add(sdk MODULE_PATH)
find_package(helper REQUIRED)`),
	})
	require.NoError(t, os.Mkdir(filepath.Join(p.dir, "sysroot"), 0o777))
	p.lockstep(t, "generate").ok(t)
	forEachCMake(t, func(t *testing.T, cmake string) {
		output := p.configure(t, cmake, tempDir(t), "--toolchain", "toolchain.cmake").ok(t).stdout
		assert.Contains(t, output, "[the tree's config]")
		assert.Contains(t, output, "[oak: bundled")
	})
}
