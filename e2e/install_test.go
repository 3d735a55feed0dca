package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// installWithConfig returns the CMake lines that install a target with a package config.
// The config includes NAME-dependencies.cmake if that is beside it.
func installWithConfig(name string) string {
	return strings.ReplaceAll(`
install(TARGETS @ EXPORT @)
install(EXPORT @ DESTINATION lib/cmake/@ FILE @-targets.cmake NAMESPACE @::)
export(EXPORT @ FILE @-targets.cmake NAMESPACE @::)
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/@-config.cmake [[
message(STATUS "[@ ${@_FIND_COMPONENTS}]")
include(${CMAKE_CURRENT_LIST_DIR}/@-dependencies.cmake OPTIONAL)
include(${CMAKE_CURRENT_LIST_DIR}/@-targets.cmake)
]])
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/@-config-version.cmake
  "set(PACKAGE_VERSION 1.0)\nset(PACKAGE_VERSION_COMPATIBLE TRUE)")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/@-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/@-config-version.cmake
  DESTINATION lib/cmake/@)
`, "@", name)
}

func TestInstalledLibrary(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	_, alder := serveLibrary(t, host, "alder", tree{"CMakeLists.txt": `add_library(alder INTERFACE)
add_library(alder::alder ALIAS alder)
target_compile_definitions(alder INTERFACE ALDER=40)` + installWithConfig("alder")})
	// This one has no package config, so a user of the build tree adds it again.
	_, birch := serveLibrary(t, host, "birch", tree{"CMakeLists.txt": `message(STATUS "[birch ${WORD}]")`})
	p := newProject(t, tree{
		"versions.json": toJSON(t, object{"packages": object{"alder": alder, "birch": birch}}),
		"CMakeLists.txt": cmakeLists(`enable_language(C)
lockstep_add(alder COMPONENTS core GLOBAL_TARGETS alder::alder BUILD_EXPORT_SET oak INSTALL_EXPORT_SET oak)
lockstep_add(birch BUILD_EXPORT_SET oak OPTIONS [[WORD "${x}" @y@ \]])
add_library(oak oak.c)
target_link_libraries(oak PUBLIC alder::alder)
lockstep_write_dependencies(BUILD oak oak-dependencies.cmake)
lockstep_write_dependencies(INSTALL oak install/oak-dependencies.cmake)
install(FILES ${CMAKE_BINARY_DIR}/install/oak-dependencies.cmake
  DESTINATION lib/cmake/oak)` + installWithConfig("oak")),
		"oak.c": "int oak(void) { return ALDER + 2; }\n",
	})
	p.lockstep(t, "generate").ok(t)
	user := newProject(t, tree{
		"CMakeLists.txt": `cmake_minimum_required(VERSION 3.24)
project(app C)
add_subdirectory(sub)
get_target_property(is alder::alder IMPORTED_GLOBAL)
`,
		"sub/CMakeLists.txt": `find_package(oak REQUIRED)
add_executable(app app.c)
target_link_libraries(app oak::oak)
`,
		"sub/app.c": `int oak(void);
int main(void) { return oak() - ALDER; }
`,
	})

	forEachCMake(t, func(t *testing.T, cmake string) {
		build := tempDir(t)
		prefix := tempDir(t)
		p.configure(t, cmake, build, "-DCMAKE_INSTALL_PREFIX="+prefix, "-DCMAKE_INSTALL_LIBDIR=lib").ok(t)
		run(t, build, nil, cmake, "--build", ".", "--target", "install").ok(t)
		use := func(flag string) string {
			dir := tempDir(t)
			output := user.configure(t, cmake, dir, flag).ok(t).stdout
			run(t, dir, nil, cmake, "--build", ".").ok(t)
			run(t, dir, nil, filepath.Join(dir, "sub", "app")).exits(t, 2)
			assert.Contains(t, output, "[alder core]")
			return output
		}
		assert.NotContains(t, use("-DCMAKE_PREFIX_PATH="+prefix), "birch")
		assert.Contains(t, use("-Doak_DIR="+build), `[birch "${x}" @y@ \]`)
	})
}

func TestGroupsAndGlobals(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	entry, _ := serveLibrary(t, host, "source", tree{"CMakeLists.txt": ""})
	host.Put(t, "acme/birch/archive/v3.tar.gz", []byte(readFile(t, filepath.Join(host.Dir, "source.tar.gz"))))
	p := newProject(t, installedAlder.With(tree{
		"cpmfile.json": toJSON(t, object{
			"alder": withFields(entry, object{"package": "Alder"}),
			"birch": object{"repo": "acme/birch", "version": "v3", "hash": entry["hash"]},
		}),
		"prefix/Alder/AlderConfig.cmake": `message(STATUS "[found ${Alder_FIND_COMPONENTS}]")
add_library(Alder::core INTERFACE IMPORTED)`,
		"sub/CMakeLists.txt": "lockstep_add(alder COMPONENTS core GLOBAL_TARGETS)",
		"CMakeLists.txt": cmakeLists(`if(group)
  lockstep_add_group(alder birch)
  message(STATUS "[added ${Alder_ADDED} ${birch_ADDED}]")
else()
  add_subdirectory(sub)
  lockstep_add(alder GLOBAL_TARGETS Alder::core)
  lockstep_add(birch)
endif()
foreach(list NAMES URLS SHAS)
  get_property(items GLOBAL PROPERTY CPM_PACKAGE_${list})
  message(STATUS "[${items}]")
endforeach()`),
	}))
	p.lockstep(t, "generate", "--mirror", "https://github.com="+host.HTTP).ok(t)
	prefix := "-DCMAKE_PREFIX_PATH=" + filepath.Join(p.dir, "prefix")

	forEachCMake(t, func(t *testing.T, cmake string) {
		output := p.configure(t, cmake, tempDir(t), prefix).ok(t).stdout
		assert.Equal(t, 1, strings.Count(output, "[found "), "the second call sees the global target")
		assert.Contains(t, output, "[found core]")
		assert.Contains(t, output, `[Alder;birch]
-- [`+host.HTTP+`/source.tar.gz;https://github.com/acme/birch]
-- [2.0 (system);v3]`)

		const remedy = "install or upgrade birch, and do not force it to be bundled, or turn on Alder_FORCE_BUNDLED"
		assert.Contains(t, p.configure(t, cmake, tempDir(t), prefix, "-Dgroup=ON").fails(t), remedy)
		output = p.configure(t, cmake, tempDir(t), prefix, "-Dgroup=ON", "-DAlder_FORCE_BUNDLED=ON").ok(t).stdout
		assert.Contains(t, output, "[added YES YES]")
		assert.Contains(t, output, "[1.0;v3]")

		both := tempDir(t)
		tree{"birch/birchConfig.cmake": "", "Alder/AlderConfig.cmake": ""}.Write(t, both)
		output = p.configure(t, cmake, tempDir(t), "-DCMAKE_PREFIX_PATH="+both, "-Dgroup=ON").ok(t).stdout
		assert.Contains(t, output, "[unknown (system);unknown (system)]")
	})
}
