package e2e

// These tests have one package, or the project, ask for another by find_package, FetchContent and CPM.cmake.

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// wantedLibrary is the CMakeLists.txt of a package that others ask for. It prints what it can see.
const wantedLibrary = `cmake_minimum_required(VERSION 3.16)
get_filename_component(name "${CMAKE_CURRENT_SOURCE_DIR}" NAME)
string(REPLACE -src "" name "${name}")
option(WANTED_OPTION "" OFF)
get_directory_property(definitions COMPILE_DEFINITIONS)
message(STATUS "[${name}: bundled, ${WANTED_OPTION}, <${ASKER_OPTION}${ASKER_VARIABLE}${definitions}>]")
add_library(${name} INTERFACE)
add_library(${name}::${name} ALIAS ${name})
target_include_directories(${name} INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
list(APPEND CMAKE_MODULE_PATH "/${name}")
set(CMAKE_MODULE_PATH "${CMAKE_MODULE_PATH}" PARENT_SCOPE)
`

// askingLibrary is the CMakeLists.txt of a package that runs the project's ask.cmake, with settings of its own.
const askingLibrary = `set(ASKER_VARIABLE leaked)
add_compile_definitions(LEAKED)
include("${CMAKE_SOURCE_DIR}/ask.cmake")
get_directory_property(definitions COMPILE_DEFINITIONS)
message(STATUS "[asker: ${ASKER_OPTION} ${ASKER_VARIABLE} ${definitions}]")
`

// A request is a way to ask for a package. In its code, @ is the package's name and OTHER has another copy's source.
type request struct {
	code string
	// takesSource is set if the code wants the tree, and adds it itself.
	takesSource bool
}

var requests = map[string]request{
	"find":       {code: "find_package(@ 9 EXACT REQUIRED COMPONENTS core)"},
	"findconfig": {code: "find_package(@ CONFIG REQUIRED GLOBAL)"},
	"findmodule": {code: "find_package(@ MODULE REQUIRED)"},
	"findupper":  {code: "find_package(FINDUPPER REQUIRED)"},
	"fetch":      {code: "FetchContent_Declare(@ OTHER)\nFetchContent_MakeAvailable(@)"},
	"fetchupper": {code: "FetchContent_Declare(FetchUpper OTHER)\nFetchContent_MakeAvailable(FetchUpper)"},
	"fetchargs":  {code: "FetchContent_Declare(@ OTHER FIND_PACKAGE_ARGS)\nFetchContent_MakeAvailable(@)"},
	"override":   {code: "FetchContent_Declare(@ OTHER OVERRIDE_FIND_PACKAGE)\nfind_package(@ REQUIRED)"},
	"cpmadd":     {code: "CPMAddPackage(NAME @ VERSION 0.9 OTHER)"},
	"cpmupper":   {code: "CPMAddPackage(NAME CPMUPPER VERSION 0.9 OTHER)"},
	"cpmfind":    {code: "CPMFindPackage(NAME @ OTHER)"},
	"populate": {takesSource: true, code: `FetchContent_Declare(@ OTHER)
FetchContent_GetProperties(@)
if(NOT @_POPULATED)
  FetchContent_Populate(@)
  add_subdirectory("${@_SOURCE_DIR}" "${@_BINARY_DIR}")
endif()`},
	"direct": {takesSource: true, code: `if(NOT TARGET @::@)
  FetchContent_Populate(@ QUIET OTHER)
  add_subdirectory("${@_SOURCE_DIR}" "${@_BINARY_DIR}")
endif()`},
	"cpmonly": {takesSource: true, code: `CPMAddPackage(NAME @ OTHER DOWNLOAD_ONLY YES)
if(@_ADDED)
  add_subdirectory("${@_SOURCE_DIR}" "${@_BINARY_DIR}")
endif()`},
}

// installedCopy returns the package config and the find module of an installed package.
func installedCopy(name string) tree {
	code := strings.ReplaceAll(`if(NOT TARGET @::@)
  add_library(@::@ INTERFACE IMPORTED)
endif()
set(@_FOUND TRUE)
set(@_INCLUDE_DIRS /system)
`, "@", name)
	return tree{
		"prefix/" + name + "/" + name + "-config.cmake":         code,
		"prefix/" + name + "/" + name + "-config-version.cmake": "set(PACKAGE_VERSION_EXACT ON)\nset(PACKAGE_VERSION 9)",
		"modules/Find" + name + ".cmake":                        code,
	}
}

// requestProject has the packages "asker" and "headers", two keys with the name "pine", and for each name a wanted
// package with an installed copy. Its CMakeLists.txt runs the file that the variable "scene" names.
func requestProject(t *testing.T, files tree, names ...string) *project {
	host := testhost.New(t)
	wanted, _ := serveLibrary(t, host, "wanted", tree{"CMakeLists.txt": wantedLibrary, "include/a.h": ""})
	asker, _ := serveLibrary(t, host, "asker", tree{"CMakeLists.txt": askingLibrary})
	entries := object{"asker": withFields(asker, object{"options": []string{"ASKER_OPTION own"}})}
	entries["headers"], _ = serveLibrary(t, host, "headers", tree{"include/a.h": ""})
	files = installedCopy("headers").With(files)
	for _, key := range []string{"pine1", "pine2"} {
		entries[key] = withFields(wanted, object{"package": "pine"})
	}
	for _, name := range names {
		entries[name] = withFields(wanted, object{"options": []string{"WANTED_OPTION ON"}})
		files = installedCopy(name).With(files)
	}
	p := newProject(t, files.With(tree{
		"cpmfile.json":         toJSON(t, entries),
		"cpm.cmake":            readFile(t, "testdata/cpm.cmake"),
		"other/CMakeLists.txt": `message(STATUS "[another copy]")`,
		"CMakeLists.txt": cmakeProject + `set(CMAKE_PREFIX_PATH "${CMAKE_SOURCE_DIR}/prefix")
set(CMAKE_MODULE_PATH "${CMAKE_SOURCE_DIR}/modules")
set(deps third_party/lockstep/deps.cmake)
include(${scene}.cmake NO_POLICY_SCOPE)`,
	}))
	p.lockstep(t, "lock").ok(t)
	return p
}

func TestEveryRequestGetsTheChosenCopy(t *testing.T) {
	t.Parallel()
	names := slices.Sorted(maps.Keys(requests))
	ask := "if(POLICY CMP0169)\ncmake_policy(SET CMP0169 OLD)\ncmake_policy(SET CMP0168 NEW)\nendif()\n"
	add := ""
	for _, name := range names {
		fill := strings.NewReplacer("@", name, "OTHER", `URL "${CMAKE_SOURCE_DIR}/other"`)
		ask += fill.Replace(requests[name].code + `
if(NOT TARGET @::@)
  message(STATUS "[@ has no target]")
endif()
`)
		add += fill.Replace("lockstep_add(@)\n" + `message(STATUS "[@ is in <${@_SOURCE_DIR}>]")` + "\n")
	}
	const end = `message(STATUS "[modules ${CMAKE_MODULE_PATH};] [option ${ASKER_OPTION}]")`
	const start = "include(${deps})\ninclude(cpm.cmake)\n"
	p := requestProject(t, tree{
		"ask.cmake":     ask,
		"early.cmake":   start + "lockstep_add(asker)\n" + add + end,
		"late.cmake":    "include(cpm.cmake)\ninclude(${deps})\n" + add + "lockstep_add(asker)\n" + end,
		"project.cmake": start + ask + add + end,
	}, names...)

	forEachCMake(t, func(t *testing.T, cmake string) {
		for _, scene := range []string{"early", "late", "project"} {
			t.Run(scene, func(t *testing.T) {
				build := tempDir(t)
				got := p.configure(t, cmake, build, "-Dscene="+scene,
					"-DLOCKSTEP_FORCE_BUNDLED=ON", "-DCPM_USE_LOCAL_PACKAGES=ON").ok(t)
				for _, name := range names {
					assert.Equal(t, 1, strings.Count(got.stdout, "["+name+": bundled"), name)
					assert.Contains(t, got.stdout, fmt.Sprintf("[%s is in <%s/_deps/%[1]s-src>]", name, build))
					assert.Contains(t, got.stdout, "["+name+": bundled, ON, <>]", "it sees only its own options")
					if !requests[name].takesSource {
						assert.Equal(t, 1, strings.Count(got.stdout, ";/"+name+";"), "the project gets %s's modules", name)
					}
				}
				assert.NotContains(t, got.output, "another copy")
				assert.NotContains(t, got.output, "has no target")
				assert.Contains(t, got.stdout, "[option ]")
				if scene != "project" {
					assert.Contains(t, got.stdout, "[asker: own leaked LEAKED]")
				}
				p.lockstep(t, "verify", "--no-bazel", "--cmake-build", build).ok(t)
			})
		}
		// Freed memory fails a configure only if it happens to hold a backslash, but the trace always shows it.
		t.Run("no watcher gets a freed value", func(t *testing.T) {
			trace := p.configure(t, cmake, tempDir(t), "-Dscene=project", "-DLOCKSTEP_FORCE_BUNDLED=ON",
				"--trace-source=cpm.cmake").ok(t).output
			calls := strings.Split(trace, "_lockstep_on_cpm(CPM_PACKAGES READ_ACCESS ")[1:]
			assert.NotEmpty(t, calls)
			for _, call := range calls {
				assert.Regexp(t, `^(cpm\w+|CPM\w+|;)* `, call[:min(len(call), 200)])
			}
		})
		t.Run("installed copies", func(t *testing.T) {
			build := tempDir(t)
			got := p.configure(t, cmake, build, "-Dscene=early").ok(t)
			report := p.lockstep(t, "verify", "--no-bazel", "--cmake-build", build).exits(t, 1).stdout
			for _, name := range names {
				assert.Equal(t, requests[name].takesSource, strings.Contains(got.stdout, "["+name+": bundled"), name)
				assert.Equal(t, !requests[name].takesSource, strings.Contains(report, " "+name+": taken from the system"), name)
			}
			assert.NotContains(t, got.output, "another copy")
			assert.NotContains(t, got.output, "has no target")
		})
	})
}

// A scene is CMake code for requestProject, with the package oak.
type scene struct {
	// root is the project's code, in which START includes deps.cmake and CPM.cmake. ask is the asker's.
	root, ask string
	switches  string
	// The configure prints want, or fails with wantError. Then verify fails with wantReport, if that is set.
	want, wantError, wantReport string
}

const (
	bundleAll = "-DLOCKSTEP_FORCE_BUNDLED=ON"
	otherOak  = `oak URL "${CMAKE_SOURCE_DIR}/other"`
)

var scenes = map[string]scene{
	"CPM says ADDED once": {
		root: `START lockstep_add(oak)
set(first ${oak_ADDED})
CPMAddPackage(NAME ` + otherOak + `)
set(second ${oak_ADDED})
CPMAddPackage(NAME elm URL nowhere)
set(third ${elm_ADDED})
lockstep_add(elm)
message(STATUS "${first} ${second} ${third} ${elm_ADDED}")`,
		switches: bundleAll,
		want:     "YES NO YES NO",
	},
	"requests within requests": {
		root:     "START CPMAddPackage(NAME asker URL nowhere)",
		ask:      "CPMAddPackage(NAME " + otherOak + ")",
		switches: bundleAll,
		want:     "[oak: bundled, ON, <>]",
	},
	"an installed copy depends on a bundled one": {
		root: `START file(WRITE "${CMAKE_BINARY_DIR}/m/Findelm.cmake" "find_package(oak REQUIRED)\nset(elm_FOUND ON)")
set(CMAKE_MODULE_PATH "${CMAKE_BINARY_DIR}/m")
find_package(elm REQUIRED)`,
		switches: "-Doak_FORCE_BUNDLED=ON",
		want:     "[oak: bundled",
	},
	"the variables of a find module": {
		root: `START find_package(OAK COMPONENTS core)
string(REPLACE "${CMAKE_BINARY_DIR}" "" dirs "${OAK_INCLUDE_DIRS}")
get_target_property(links OAK::OAK INTERFACE_LINK_LIBRARIES)
message(STATUS "${OAK_FOUND} ${OAK_core_FOUND} ${OAK_VERSION} ${OAK_LIBRARIES} ${dirs} ${links}")`,
		switches: bundleAll,
		want:     "1 TRUE 1.0 oak /_deps/oak-src/include oak",
	},
	"an installed copy's variables": {
		root: `START lockstep_add(oak)
message(STATUS "<${oak_INCLUDE_DIRS}>")`,
		want: "</system>",
	},
	"a group's variables": {
		root: `START lockstep_add_group(oak elm)
message(STATUS "${CMAKE_MODULE_PATH}")`,
		switches: bundleAll,
		want:     "/modules;/oak;/elm",
	},
	"a target that the project defines": {
		root: `START lockstep_add(oak DOWNLOAD_ONLY)
add_library(oak INTERFACE)
lockstep_add(asker)`,
		ask:      "find_package(oak REQUIRED)\n" + `message(STATUS "<${oak_LIBRARIES}>")`,
		switches: bundleAll,
		want:     "<oak>",
	},
	"a second key with the name": {
		root: `START lockstep_add(pine1)
FetchContent_Declare(pine URL nowhere)
FetchContent_MakeAvailable(pine)
lockstep_add(pine2)`,
		want: "[pine2: bundled",
	},
	"a name that two keys have": {
		root:      "START find_package(pine)",
		wantError: "pine is asked for, and pine1 and pine2 have that name",
	},
	"a request by key": {
		root: "START FetchContent_Declare(pine2 URL nowhere)\nFetchContent_MakeAvailable(pine2)",
		want: "[pine2: bundled",
	},
	"only the source of an installed copy": {
		root: "START lockstep_add(oak)\nCPMAddPackage(NAME " + otherOak + " DOWNLOAD_ONLY YES)\nlockstep_add(oak)",
		want: "using the system's oak",
	},
	"a tree of plain headers": {
		root: `START find_package(headers REQUIRED)
get_target_property(dirs headers::headers INTERFACE_INCLUDE_DIRECTORIES)
message(STATUS "${dirs}")`,
		switches: bundleAll,
		want:     "/_deps/headers-src/include",
	},
	"a library that names no folder of its own": {
		root: `START lockstep_add(oak)
set_target_properties(oak PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${CMAKE_SOURCE_DIR}")
find_package(oak)
message(STATUS "${oak_INCLUDE_DIRS}")`,
		switches: bundleAll,
		want:     "/_deps/oak-src/include",
	},
	"what a package has put in the cache": {
		root: `START lockstep_add(oak)
set(OAK_LIBRARIES m oak CACHE INTERNAL "")
set(OAK_LIBRARY /system/liboak.a CACHE INTERNAL "")
find_package(oak)
message(STATUS "<${OAK_LIBRARIES}> <${OAK_LIBRARY}>")`,
		switches: bundleAll,
		want:     "<m;oak> <oak>",
	},
	"a package's own variable for a config": {
		root: "START find_package(asker)",
		ask:  `set(asker_CONFIG "${CMAKE_CURRENT_LIST_FILE}")`,
		want: "[asker: own",
	},
	"the options of CPMFindPackage": {
		root:     `START CPMFindPackage(NAME oak URL nowhere OPTIONS "ASKER_OPTION given")`,
		switches: bundleAll,
		want:     "[oak: bundled, ON, <given>]",
	},
	"late options": {
		root:      `START lockstep_add(asker)` + "\n" + `lockstep_add(oak OPTIONS "LATE 1")`,
		ask:       "find_package(oak)",
		switches:  bundleAll,
		wantError: `oak: the option "LATE 1" comes too late, since find_package(oak) in`,
	},
	"late FORCE_BUNDLED": {
		root:      "START lockstep_add(asker)\nlockstep_add(oak FORCE_BUNDLED)",
		ask:       "find_package(oak)",
		wantError: "oak: FORCE_BUNDLED comes too late",
	},
	"source for an installed copy": {
		root:      "START FetchContent_Populate(" + otherOak + ")",
		switches:  "-DLOCKSTEP_FORCE_SYSTEM=ON",
		wantError: "oak: FetchContent_Populate(oak) needs the source",
	},
	"another config by NAMES": {
		root:      "START find_package(oak NAMES elm)",
		switches:  bundleAll,
		wantError: "oak is bundled, but find_package(oak) has taken",
	},
	"find_package before deps.cmake": {
		root:       "find_package(oak)\nSTART lockstep_add(oak)",
		switches:   bundleAll,
		wantReport: "oak: find_package(oak) found another copy before deps.cmake was included",
	},
	"a search under another name": {
		root:       "START find_package(Timber NAMES oak)\nlockstep_add(oak)",
		switches:   bundleAll,
		wantReport: "oak: find_package(Timber) has another copy in",
	},
	"ExternalProject": {
		root:       "START lockstep_add(oak DOWNLOAD_ONLY)\ninclude(ExternalProject)\nExternalProject_Add(" + otherOak + ")",
		switches:   bundleAll,
		wantReport: "oak: ExternalProject_Add has another copy in",
	},
	"ExternalProject with a copy of the tree": {
		root: `START lockstep_add(oak DOWNLOAD_ONLY)
include(ExternalProject)
ExternalProject_Add(oak URL "${oak_SOURCE_DIR}")`,
		switches: bundleAll,
	},
	"pkg-config": {
		root: `START lockstep_add(oak)
enable_language(C)
file(TOUCH "${CMAKE_SOURCE_DIR}/prefix/libo.a" "${CMAKE_SOURCE_DIR}/main.c")
set(PC_MODULE_NAME liboak CACHE INTERNAL "")
set(PC_LIBRARIES o m CACHE INTERNAL "")
find_library(pkgcfg_lib_PC_o o)
add_executable(main main.c)
target_link_libraries(main "${pkgcfg_lib_PC_o}")`,
		switches:   bundleAll,
		wantReport: "oak: the build also links",
	},
	"find_library": {
		root: `START lockstep_add(oak)
enable_language(C)
file(TOUCH "${CMAKE_SOURCE_DIR}/prefix/liboak.a" "${CMAKE_SOURCE_DIR}/main.c")
find_library(OAK_LIBRARY oak)
add_executable(main main.c)
target_link_libraries(main "${OAK_LIBRARY}")`,
		switches:   bundleAll,
		wantReport: "oak: the build also links",
	},
	"a provider supplies the installed copy": {
		root:       "START lockstep_add(oak)\nfind_package(birch)",
		switches:   "-DCMAKE_PROJECT_TOP_LEVEL_INCLUDES=provider.cmake",
		want:       "[provided birch]",
		wantReport: "oak: taken from the system",
	},
	"a provider answers for a bundled package": {
		root:       "START lockstep_add(oak)\nfind_package(oak)",
		switches:   bundleAll + " -DCMAKE_PROJECT_TOP_LEVEL_INCLUDES=provider.cmake",
		wantReport: "oak: find_package(oak) was answered by a dependency provider",
	},
	"FetchContent's switch for find_package": {
		root:     "START lockstep_add(oak)",
		switches: "-DFETCHCONTENT_TRY_FIND_PACKAGE_MODE=NEVER",
		want:     "[oak: bundled",
	},
}

func TestRequestScenes(t *testing.T) {
	t.Parallel()
	p := requestProject(t, tree{"provider.cmake": `macro(provide method name)
  message(STATUS "[provided ${name}]")
  set(${name}_FOUND TRUE)
endmacro()
cmake_language(SET_DEPENDENCY_PROVIDER provide SUPPORTED_METHODS FIND_PACKAGE)`}, "oak", "elm")
	for name, test := range scenes {
		t.Run(name, func(t *testing.T) {
			root := strings.Replace(test.root, "START ", "include(${deps})\ninclude(cpm.cmake)\n", 1)
			p.write(t, tree{"scene.cmake": root, "ask.cmake": test.ask})
			forEachCMake(t, func(t *testing.T, cmake string) {
				build := tempDir(t)
				got := p.configure(t, cmake, build, strings.Fields("-Dscene=scene "+test.switches)...)
				if test.wantError != "" {
					assert.Contains(t, got.fails(t), test.wantError)
					return
				}
				assert.Contains(t, got.ok(t).stdout, test.want)
				if test.wantReport != "" {
					report := p.lockstep(t, "verify", "--no-bazel", "--cmake-build", build).exits(t, 1).stdout
					assert.Contains(t, report, "FAIL CMake: "+test.wantReport)
				} else {
					assert.NotContains(t, got.output, "lockstep_stray")
				}
			})
		})
	}
}
