package e2e

// These tests show that `lockstep targets` and deps.cmake configure a package alike, whatever the machine has.

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// below returns the files of a tree's folder.
func below(files tree, dir string) tree {
	part := tree{}
	for name, content := range files {
		if rest, ok := strings.CutPrefix(name, dir+"/"); ok {
			part[rest] = content
		}
	}
	return part
}

// installMachine writes the machine of seeker.txtar, and returns the environment in which its libraries are installed.
func installMachine(t *testing.T) []string {
	dir := t.TempDir()
	below(readTxtar(t, "seeker.txtar"), "machine").Write(t, dir)
	return []string{
		"CMAKE_PREFIX_PATH=" + dir,
		"C_INCLUDE_PATH=" + filepath.Join(dir, "include"),
		"LIBRARY_PATH=" + filepath.Join(dir, "lib"),
	}
}

func (p *project) lockstepWith(t *testing.T, env []string, args ...string) result {
	t.Helper()
	return run(t, p.dir, append([]string{"XDG_CACHE_HOME=" + p.cache}, env...), "lockstep", args...)
}

// smallLibrary returns a package with more CMake lines before its one library, and a source.
func smallLibrary(name, commands, source string) tree {
	return tree{
		"CMakeLists.txt": "cmake_minimum_required(VERSION 3.16)\nproject(" + name + " C)\n" +
			"add_library(" + name + " STATIC a.c)\ntarget_include_directories(" + name + " PUBLIC include)\n" + commands,
		"include/" + name + ".h": "",
		"a.c":                    source + "\nint " + name + ";\n",
	}
}

func TestWhatIsInstalledIsHidden(t *testing.T) {
	t.Parallel()
	machine := installMachine(t)
	host := testhost.New(t)
	baseFiles := smallLibrary("base", `option(BUILD_LOUD "" ON)
set(OWN_CHECK 1 CACHE INTERNAL "Base test")`, "")
	base, _ := serveLibrary(t, host, "base", baseFiles.With(tree{"include/base.h": "int base_function(void);\n"}))
	seeker, _ := serveLibrary(t, host, "seeker", below(readTxtar(t, "seeker.txtar"), "seeker"))
	p := newProject(t, tree{
		"MODULE.bazel": "",
		"BUILD.bazel":  "# gazelle:lockstep_package seeker system_library=libyew",
		"cpmfile.json": toJSON(t, object{"base": base, "seeker": seeker}),
		"CMakeLists.txt": `cmake_minimum_required(VERSION 3.24)
project(user VERSION 7 LANGUAGES C)
include(third_party/lockstep/deps.cmake)
include("$ENV{CMAKE_PREFIX_PATH}/search.cmake")
if(FIRST)
  search(before Elm elm)
endif()
if(DEPART)
  add_library(Elm::Elm STATIC IMPORTED)
  set_target_properties(Elm::Elm PROPERTIES IMPORTED_LOCATION /libelm.a)
  set(options OPTIONS "SEEKER_MORE ON")
endif()
if(FIRST)
  lockstep_add(base)
endif()
lockstep_add(seeker ${options})
search(after Elm elm)
string(TIMESTAMP year %Y)
message(STATUS "[user: ${before} ${after} ${year}] [${elm_library}]")
`,
	})
	const want = `"elm=nnnnnnnnn yew=ynyyyyyyy toolchain=11 year=1970 top=superproject1.0 loud=OFF base=1base"`
	log := p.lockstepWith(t, machine, "targets", "seeker").ok(t).output
	assert.Contains(t, log, "seeker: these optional libraries are hidden from it: Elm, OtherElm, ElmModule, OtherYew\n")
	assert.Contains(t, log, `"# gazelle:lockstep_package seeker system_library=Elm"`)
	assert.Contains(t, log, "base: it is linked, and gets targets too")
	saved, _ := filepath.Glob(p.dir + "/third_party/lockstep/targets/seeker/*/build/seeker/seen.h")
	require.Len(t, saved, 1)
	assert.Contains(t, readFile(t, saved[0]), want)
	assert.Contains(t, p.read(t, "third_party/lockstep/targets/seeker/seeker.BUILD"), `"-lbark"`)

	configure := func(t *testing.T, cmake, build string, args ...string) result {
		return p.configure(t, cmake, build, append(append(args, "-DLOCKSTEP_FORCE_BUNDLED=ON"), machine...)...)
	}
	seen := func(t *testing.T, build string) string { return readFile(t, build+"/_deps/seeker-build/seen.h") }
	forEachCMake(t, func(t *testing.T, cmake string) {
		build := tempDir(t)
		log := configure(t, cmake, build).ok(t).output
		assert.Contains(t, log, "[user:  yyyyyyyyy 2", "the project searches after the package")
		assert.Contains(t, seen(t, build), want)

		log = configure(t, cmake, build, "-DFIRST=ON").ok(t).output
		assert.Contains(t, log, "[user: yyyyyyyyy yyyyyyyyy 2", "the project searches first")
		assert.Contains(t, seen(t, build), want)
		assert.NotContains(t, log, "Looking for", "each has its own results from the first configure")

		configure(t, cmake, build, "-DSEEKER_BREAK=ON", "-Delm_library=/chosen/libelm.a").fails(t)
		log = configure(t, cmake, build, "-DSEEKER_BREAK=OFF").ok(t).output
		assert.Contains(t, log, "] [/chosen/libelm.a]", "an error in the package loses nothing")
		assert.Contains(t, log, "[user: yyyyyyyyy yyyyyyyyy 2")
		assert.Contains(t, seen(t, build), want)
		run(t, build, machine, cmake, "--build", ".", "--target", "seeker").ok(t)
	})

	t.Run("the project departs from the record", func(t *testing.T) {
		build := tempDir(t)
		log := strings.Join(strings.Fields(configure(t, "cmake", build, "-DDEPART=ON", "-DBUILD_LOUD=ON").ok(t).output), " ")
		assert.Contains(t, log, "lockstep: seeker: lockstep_add gives it OPTIONS, so it may differ from Bazel's")
		assert.Contains(t, log, "lockstep: seeker: it links the project's Elm::Elm")
		assert.Contains(t, log, "lockstep: seeker: more.cc is left out, since CXX is not enabled")
		assert.Contains(t, seen(t, build), "loud=ON", "the user's own switch stands")
	})

	t.Run("a hidden package joins the manifest", func(t *testing.T) {
		manifest := p.read(t, "cpmfile.json")
		p.write(t, tree{"cpmfile.json": toJSON(t, object{"base": base, "seeker": seeker, "libelm": base})})
		assert.Contains(t, p.lockstep(t, "check").exits(t, 1).output, "were made from a manifest that lacked libelm")
		p.write(t, tree{"cpmfile.json": manifest})
	})

	t.Run("a record of the released format hides nothing", func(t *testing.T) {
		const deps = "third_party/lockstep/deps.cmake"
		assert.Equal(t, 2, strings.Count(p.read(t, deps), "HIDES_ON"))
		records, _ := filepath.Glob(p.dir + "/third_party/lockstep/targets/seeker/*.json")
		p.replace(t, strings.TrimPrefix(records[0], p.dir+"/"), `"format": 2`, `"format": 1`)
		p.lockstep(t, "generate").ok(t)
		assert.Equal(t, 1, strings.Count(p.read(t, deps), "HIDES_ON"))
	})

	t.Run("another setting makes the record stale", func(t *testing.T) {
		p.replace(t, "BUILD.bazel", "libyew", "elm")
		assert.Contains(t, p.lockstep(t, "check").exits(t, 1).output, "were made from other system libraries")
		p.replace(t, "BUILD.bazel", "elm", "elm,yew")
		assert.Contains(t, p.lockstep(t, "check").exits(t, 2).output, `"elm,yew" is not one name`)
	})
}

// One run has a package for each case, and says what is to be done about each.
func TestTargetsSayWhatAPackageLacks(t *testing.T) {
	t.Parallel()
	cases := map[string]struct {
		commands, source string
		want             []string
	}{
		"required": {
			commands: `option(REQUIRED_DOCS "" ON)
option(REQUIRED_TREES "" ON)
option(REQUIRED_USE_ELM_LEAVES "" ON)
string(ASCII 27 escape)
if(REQUIRED_DOCS)
endif()
if(REQUIRED_TREES)
  find_package(Elm QUIET)
  if(NOT Elm_FOUND)
    message(FATAL_ERROR "${escape}[31mNo Elm${escape}[0m")
  endif()
endif()`,
			want: []string{`required: CMake cannot configure the package, at CMakeLists.txt:14:
    No Elm
  Elm is hidden, as is all that is only installed.
  Run ` + "`lockstep add gh:OWNER/REPO --key Elm`" +
				`, or allow the system's with "# gazelle:lockstep_package required system_library=Elm".
  As a guess, one of these options may avoid the error. One that only skips a search leaves the library missing.
  To try one, add its line to the root BUILD file:
    # gazelle:lockstep_package required option="REQUIRED_TREES OFF"
    # gazelle:lockstep_package required option="REQUIRED_USE_ELM_LEAVES OFF"
`},
		},
		"bare": {
			commands: "target_link_libraries(bare PRIVATE m -lelm absent)",
			source:   "#include <stdio.h>\n#include <yew.h>",
			want: []string{
				"bare: it uses the system's library elm,",
				"bare: it uses the system's library absent,",
				"bare: it uses the system's header yew.h,",
				"bare system_library=yew",
			},
		},
		"unrooted": {
			commands: "find_package(Elm CONFIG NO_CMAKE_FIND_ROOT_PATH)",
			want:     []string{"lockstep: unrooted: find_package(Elm) has taken"},
		},
		"fetcher": {
			commands: "include(FetchContent)\nFetchContent_Declare(oak URL HOST/oak.zip)\nFetchContent_MakeAvailable(oak)",
			want:     []string{"The package fetches oak; add that to the manifest"},
		},
		"asker": {
			commands: "find_package(Unbuilt REQUIRED)\ntarget_link_libraries(asker PUBLIC Unbuilt::Part)",
			want:     []string{"asker: it needs unbuilt, which CMake cannot build", "asker system_library=unbuilt"},
		},
		"prefixed": {
			commands: `target_compile_definitions(prefixed PRIVATE DATA="${CMAKE_INSTALL_PREFIX}/share")`,
			want:     []string{"warning: prefixed: the define DATA holds /usr/local"},
		},
	}
	host := testhost.New(t)
	unbuilt, _ := serveLibrary(t, host, "unbuilt", tree{"include/unbuilt.h": "", "unbuilt.c": ""})
	manifest := object{"unbuilt": unbuilt}
	for name, c := range cases {
		commands := strings.ReplaceAll(c.commands, "HOST", host.HTTP)
		manifest[name], _ = serveLibrary(t, host, name, smallLibrary(name, commands, c.source))
	}
	p := newProject(t, tree{"MODULE.bazel": "", "cpmfile.json": toJSON(t, manifest)})
	log := p.lockstepWith(t, installMachine(t), "targets", "--all").exits(t, 2).output
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			for _, want := range c.want {
				assert.Contains(t, log, want)
			}
		})
	}
	assert.NotContains(t, log, "library m,")
	assert.NotContains(t, log, "stdio.h")
}

// describingLibrary writes what git tells it, in three folders as it is configured, and again as it is built.
const describingLibrary = `cmake_minimum_required(VERSION 3.16)
project(describer C)
foreach(dir IN ITEMS "${PROJECT_SOURCE_DIR}" "${PROJECT_BINARY_DIR}" "${CMAKE_SOURCE_DIR}")
  execute_process(COMMAND git describe --tags WORKING_DIRECTORY "${dir}" OUTPUT_VARIABLE tag ERROR_QUIET
    OUTPUT_STRIP_TRAILING_WHITESPACE)
  string(APPEND tags "<${tag}>")
endforeach()
message(STATUS "[package: ${tags}]")
add_custom_target(describe COMMAND git describe --tags || echo "no tag at build time")
add_library(describer STATIC a.c)
target_include_directories(describer PUBLIC include)
`

func TestPackagesDoNotSeeTheProjectsRepository(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	files := tree{"CMakeLists.txt": describingLibrary, "a.c": "int a;\n", "include/a.h": ""}
	_, packed := serveLibrary(t, host, "packed", files)
	repo := host.Repo(t, "cloned.git")
	repo.Commit(files)
	cloned := object{"version": "1", "git_url": repo.URL, "git_tag": "main"}
	p := newProject(t, tree{
		"MODULE.bazel":  "",
		"versions.json": toJSON(t, object{"packages": object{"packed": packed, "cloned": cloned}}),
		"CMakeLists.txt": cmakeLists(`lockstep_add(packed)
execute_process(COMMAND git describe --tags OUTPUT_VARIABLE tag OUTPUT_STRIP_TRAILING_WHITESPACE)
message(STATUS "[project: ${tag}]")`),
	})
	const commit = "git init -q && git -c user.name=a -c user.email=a@b commit -qm a --allow-empty && git tag app-9"
	run(t, p.dir, nil, "sh", "-c", commit).ok(t)
	p.lockstep(t, "generate").ok(t)

	for name, env := range map[string][]string{"plain": nil, "in a hook": {"GIT_DIR=" + p.dir + "/.git"}} {
		t.Run(name, func(t *testing.T) {
			log := p.configure(t, "cmake", "build", env...).ok(t).output
			assert.Contains(t, log, "[package: <><><>]")
			assert.Contains(t, log, "[project: app-9]")
			log = run(t, p.dir, env, "cmake", "--build", "build", "--target", "describe").ok(t).output
			assert.Contains(t, log, "no tag at build time")
		})
	}

	log := p.lockstep(t, "targets", "packed", "cloned").ok(t).output
	assert.Contains(t, log, "warning: cloned: its CMake build runs `git describe`")
	assert.NotContains(t, log, "warning: packed")
}

// Two libraries are installed. The manifest has a prebuilt copy of one, and of the other a source that CMake cannot
// build. The project enables no language, so CMake's own searches for a compiler run within the package.
func TestTargetsWithADependencyThatIsNotBuilt(t *testing.T) {
	t.Parallel()
	machine := installMachine(t)
	host := testhost.New(t)
	prebuilt := tree{"include/elm.h": "#define PREBUILT\n", "lib/libelm.a": "!<arch>\n"}.TarGz(t)
	for _, platform := range []string{"amd64", "aarch64"} {
		host.Put(t, "acme/elm/releases/download/v1/elm-linux-"+platform+"-1.tar.gz", prebuilt)
	}
	const commands = `list(APPEND CMAKE_MODULE_PATH "$ENV{CMAKE_PREFIX_PATH}")
find_package(ElmModule REQUIRED)
find_package(YewModule REQUIRED)
target_link_libraries(user PRIVATE ${ElmModule_LIBRARY} ${YewModule_LIBRARY})`
	user, _ := serveLibrary(t, host, "user", smallLibrary("user", commands, ""))
	yew, _ := serveLibrary(t, host, "yew", tree{"yew.c": ""})
	p := newProject(t, tree{
		"MODULE.bazel": "",
		"BUILD.bazel": "# gazelle:lockstep_mirror https://github.com=" + host.HTTP + "\n" +
			"# gazelle:lockstep_package user system_library=YewModule",
		"cpmfile.json": toJSON(t, object{
			"user": user,
			"elm":  object{"ci": true, "repo": "acme/elm", "package": "ElmModule", "version": "1", "extension": "tar.gz"},
			"yew":  withFields(yew, object{"package": "YewModule"}),
		}),
		"CMakeLists.txt": cmakeLists(`lockstep_add(user)
get_target_property(linked user LINK_LIBRARIES)
message(STATUS "[${linked}]")`),
	})
	p.lockstep(t, "lock").ok(t)
	p.lockstepWith(t, machine, "targets", "user").ok(t)
	rules := p.read(t, "third_party/lockstep/targets/user/user.BUILD")
	assert.Contains(t, rules, `"@elm"`)
	assert.Contains(t, rules, `"-lbark"`)
	assert.NotContains(t, rules, "-lelm")

	log := p.configure(t, "cmake", "build", append(machine, "-DLOCKSTEP_FORCE_BUNDLED=ON")...).ok(t).output
	assert.Regexp(t, `/_deps/elm-src/lib/libelm.a;.*/lib/libbark.a\]`, log)
	assert.NotContains(t, log, "Warning")
}

// The project builds the sources of yew itself, and the server has no archive of elm.
func TestAPackageThatCannotBeBuiltIsWithheld(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	user, _ := serveLibrary(t, host, "user", smallLibrary("user", `find_package(Yew)
find_package(elm CONFIG)
find_library(library yew)
if(Yew_FOUND OR elm_FOUND OR library)
  message(FATAL_ERROR "found: ${Yew_FOUND}, ${elm_FOUND}, ${library}")
endif()`, ""))
	needy, _ := serveLibrary(t, host, "needy", smallLibrary("needy", "find_package(Yew REQUIRED)", ""))
	yew, _ := serveLibrary(t, host, "yew", tree{"yew.c": ""})
	manifest := object{"user": user, "needy": needy, "yew": yew, "elm": withFields(yew, object{
		"url": host.HTTP + "/absent.tar.gz", "hash": strings.Repeat("0", 128),
	})}
	p := newProject(t, tree{
		"MODULE.bazel":   "",
		"cpmfile.json":   toJSON(t, manifest),
		"CMakeLists.txt": cmakeLists("if(FIRST)", "lockstep_add(yew)", "endif()", "lockstep_add(user)"),
	})
	assert.Contains(t, p.lockstep(t, "targets", "needy").exits(t, 2).output, "it needs yew, which CMake cannot build")
	log := p.lockstep(t, "targets", "user").ok(t).output
	assert.Contains(t, log, "user: in both builds it does without yew, which CMake cannot build")
	assert.Contains(t, log, "user: in both builds it does without elm, which has no source")
	p.lockstep(t, "check").ok(t)

	p.configure(t, "cmake", "build", "-DLOCKSTEP_FORCE_BUNDLED=ON").ok(t)
	assert.NoDirExists(t, filepath.Join(p.dir, "build/_deps/yew-src"))
	p.configure(t, "cmake", "build", "-DFIRST=ON").ok(t)

	manifest["yew"] = withFields(yew, object{"source_subdir": "cmake"})
	p.write(t, tree{"cpmfile.json": toJSON(t, manifest)})
	assert.Contains(t, p.lockstep(t, "check").exits(t, 1).output, "made from yew with another version, patches or options")
}

func TestAPackagesOwnCopyOfAHeaderBeatsTheMachines(t *testing.T) {
	t.Parallel()
	machine := installMachine(t)
	host := testhost.New(t)
	const commands = `target_compile_options(user PRIVATE "$<BUILD_INTERFACE:-idirafter${PROJECT_SOURCE_DIR}/copies>")
list(APPEND CMAKE_MODULE_PATH "$ENV{CMAKE_PREFIX_PATH}")
find_package(YewModule REQUIRED)`
	files := smallLibrary("user", commands, "#include <elm.h>\nint own = OWN_ELM;")
	user, _ := serveLibrary(t, host, "user", files.With(tree{"copies/elm.h": "#define OWN_ELM 1\n"}))
	p := newProject(t, tree{
		"MODULE.bazel":   "",
		"BUILD.bazel":    "# gazelle:lockstep_package user system_library=YewModule",
		"cpmfile.json":   toJSON(t, object{"user": user, "yew": withFields(user, object{"package": "YewModule"})}),
		"CMakeLists.txt": strings.Replace(cmakeLists("lockstep_add(user)"), "NONE", "C", 1),
	})
	p.lockstep(t, "lock").ok(t)
	p.lockstepWith(t, machine, "targets", "user").ok(t)
	assert.Contains(t, p.read(t, "third_party/lockstep/targets/user/user.BUILD"), `"copies/elm.h"`)
	p.configure(t, "cmake", "build", append(machine, "-DLOCKSTEP_FORCE_BUNDLED=ON")...).ok(t)
	run(t, p.dir, machine, "cmake", "--build", "build", "--target", "user").ok(t)

	report := p.lockstep(t, "verify", "--no-bazel", "--cmake-build", "build").ok(t).stdout
	assert.Contains(t, report, "CMake: yew: not fetched", "what system_library= allows is no copy of the manifest's")
}
