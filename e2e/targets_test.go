package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// base exports no include folder, and installs its header, below a prefix, only as the top project.
var base = tree{
	"CMakeLists.txt": `cmake_minimum_required(VERSION 3.10)
project(base C)
include_directories(lib)
add_library(basestatic STATIC lib/base.c)
target_link_libraries(basestatic m)
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  install(FILES lib/base.h DESTINATION include/old)
  install(FILES lib/base.h DESTINATION include)
endif()`,
	"lib/base.h": "#ifdef __cplusplus\nextern \"C\"\n#endif\ndouble base_root(double);\n",
	"lib/base.c": "#include <math.h>\n#include <base.h>\ndouble base_root(double x) { return cbrt(x); }\n",
}

// kit has one of everything that a library target can have.
var kit = tree{
	"CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
project(kit VERSION 4.5 LANGUAGES C CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
option(KIT_LOUD "" OFF)
find_package(Base REQUIRED)
configure_file(config.h.in include/kit/config.h)
configure_file(src/stamp.h.in ${CMAKE_CURRENT_SOURCE_DIR}/src/stamp.h)

add_library(kit_api INTERFACE)
target_include_directories(kit_api INTERFACE include ${CMAKE_CURRENT_BINARY_DIR}/include)
target_compile_definitions(kit_api INTERFACE "KIT_TEXT=\"a b$c'\"")

add_library(kit_objects OBJECT src/object.c)
set_target_properties(kit_objects PROPERTIES POSITION_INDEPENDENT_CODE ON)

add_library(kit_core SHARED src/core.cc src/special.cc $<TARGET_OBJECTS:kit_objects>)
include(GenerateExportHeader)
generate_export_header(kit_core EXPORT_FILE_NAME include/kit/export.h)
set_target_properties(kit_core PROPERTIES CXX_STANDARD 20 CXX_VISIBILITY_PRESET hidden)
set_source_files_properties(src/special.cc PROPERTIES COMPILE_DEFINITIONS SPECIAL=7)
target_include_directories(kit_core PRIVATE private)
target_compile_definitions(kit_core PUBLIC KIT_PUBLIC PRIVATE KIT_PRIVATE INTERFACE KIT_USER)
target_compile_options(kit_core PRIVATE -Wall -Werror -O3 -include ${CMAKE_CURRENT_SOURCE_DIR}/private/forced.h)
target_link_libraries(kit_core PUBLIC kit_api PRIVATE Base::Base)

if(CMAKE_SYSTEM_NAME STREQUAL FreeBSD)
  add_library(kit_bsd STATIC src/object.c)
  target_compile_definitions(kit_core PUBLIC KIT_BSD)
endif()
if(KIT_GENERATE)
  add_custom_command(OUTPUT table.c COMMAND ${CMAKE_COMMAND} -E touch table.c)
  add_library(kit_table STATIC table.c)
  add_custom_target(kit_header COMMAND ${CMAKE_COMMAND} -E touch made.h)
  add_library(kit_late STATIC src/late.c)
  add_dependencies(kit_late kit_header)
  add_library(kit_paths STATIC src/object.c)
  target_compile_definitions(kit_paths PRIVATE DATA=${CMAKE_CURRENT_SOURCE_DIR}/data)
endif()`,
	"config.h.in":       "#define KIT_VERSION \"@PROJECT_VERSION@ é\"\n#cmakedefine01 KIT_LOUD\n",
	"include/kit/kit.h": "#include <kit/config.h>\n#include \"kit/export.h\"\n#include \"../../src/detail.ipp\"\nKIT_CORE_EXPORT int kit_sum();\n",
	"src/detail.ipp":    "",
	"src/stamp.h":       "#error the configure step replaces this\n",
	"src/stamp.h.in":    "#include \"table.inc\"\n",
	"src/table.inc":     "static const int table = 100;\n",
	"src/unity.c":       "static int unity() { return 1000; }\n",
	"src/late.c":        "#include \"made.h\"\n",
	"src/object.c":      "int kit_special(void);\nint kit_object(void) { return kit_special(); }\n",
	"src/special.cc":    "extern \"C\" int kit_special() { return SPECIAL; }\n",
	"private/forced.h":  "#define FORCED 10000\n",
	"private/named.h":   "consteval int named() { return 20; }\n",
	"private/release.h": "",
	"src/core.cc": `#include <kit/kit.h>
#include <base.h>
#include "stamp.h"
#include "unity.c"
#define NAME <named.h>
#include NAME
#ifdef NDEBUG
#include <release.h>
#endif
#if !defined(KIT_PRIVATE) || !defined(KIT_PUBLIC) || defined(KIT_USER) || defined(SPECIAL)
#error wrong defines
#endif
extern "C" int kit_object();
int kit_sum() { volatile double x = 27; return FORCED + unity() + table + named() + kit_object() + int(base_root(x) + 0.5); }
`,
}

const kitUser = `#include <cstdio>
#include <kit/kit.h>
#if defined(KIT_PRIVATE) || !defined(KIT_PUBLIC) || !defined(KIT_USER) || __has_include(<named.h>)
#error the interface is wrong
#endif
int main() { std::printf("%d %s %d %s", kit_sum(), KIT_VERSION, KIT_LOUD, KIT_TEXT); }
`

func TestTargets(t *testing.T) {
	host := testhost.New(t)
	baseEntry, _ := serveLibrary(t, host, "base", base)
	kitEntry, _ := serveLibrary(t, host, "kit", kit)
	p := newBazelProject(t, tree{
		"cpmfile.json": toJSON(t, object{"base": baseEntry, "kit": with(kitEntry, object{"options": []string{"KIT_LOUD ON"}})}),
		"BUILD.bazel": `# gazelle:lockstep_package kit main_target=kit_core
cc_binary(name = "kit", srcs = ["kit.cc"], deps = ["@kit"])
cc_binary(name = "old", srcs = ["old.c"], deps = ["@base//:basestatic"])` + platforms,
		"kit.cc":        kitUser,
		"old.c":         "#include <old/base.h>\nint main(int count, char** args) { return base_root(count) != 1; }\n",
		"freebsd.cmake": "set(CMAKE_SYSTEM_NAME FreeBSD)\nset(CMAKE_SYSTEM_PROCESSOR amd64)\n",
	})
	const buildFile = "third_party/lockstep/targets/kit/kit.BUILD"
	assert.Contains(t, p.lockstep(t, "targets", "kit").ok(t).output, "base: it is linked, and gets targets too")
	p.lockstep(t, "check").ok(t)
	for _, flag := range []string{"-O3", "-Wall", "NDEBUG", "-fPIC", p.cache} {
		assert.NotContains(t, p.read(t, buildFile), flag)
	}
	const want = "11130 4.5 é 1 a b$c'"
	assert.Equal(t, want, p.bazel(t, bzlmod, "run", "//:kit").ok(t).stdout)
	p.bazel(t, bzlmod, "run", "//:old").ok(t)
	assert.Equal(t, want, p.bazel(t, workspace, "run", "-c", "opt", "//:kit").ok(t).stdout)

	t.Run("platforms", func(t *testing.T) {
		definesOn := func(platform string) result {
			return p.bazel(t, bzlmod, "cquery", "--output=build", "--platforms=//:"+platform, "@kit//:kit_api")
		}
		assert.Contains(t, definesOn("freebsd_x86_64").fails(t), "kit has targets only for linux-")
		p.lockstep(t, "targets", "--toolchain", "freebsd.cmake", "kit").ok(t)
		assert.Contains(t, p.read(t, buildFile), `":freebsd-x86_64": [`+"\n"+`                "KIT_BSD",`)
		assert.Equal(t, want, p.bazel(t, bzlmod, "run", "//:kit").ok(t).stdout)
		p.bazel(t, bzlmod, "build", "@kit//:all").ok(t)
	})

	t.Run("update", func(t *testing.T) {
		p.replace(t, buildFile, `    name = "kit_api",`, `    name = "kit_api",`+"\n"+`    tags = ["mine"],  # keep`+"\n"+`    features = ["lost"],`)
		p.lockstep(t, "check").ok(t)
		p.replace(t, "cpmfile.json", "KIT_LOUD ON", "KIT_LOUD OFF")
		p.lockstep(t, "generate").ok(t)
		assert.Contains(t, p.lockstep(t, "check").exits(t, 1).output, "were made from other options; run `lockstep targets kit`")
		assert.Contains(t, p.lockstep(t, "targets", "kit").ok(t).output, "the targets for freebsd-x86_64 were stale, and are dropped")
		p.lockstep(t, "check").ok(t)
		assert.Contains(t, p.read(t, buildFile), `tags = ["mine"],  # keep`)
		assert.NotContains(t, p.read(t, buildFile), "lost")
		assert.Equal(t, strings.Replace(want, " 1 ", " 0 ", 1), p.bazel(t, bzlmod, "run", "//:kit").ok(t).stdout)
	})

	t.Run("generators", func(t *testing.T) {
		p.replace(t, "cpmfile.json", "KIT_LOUD OFF", "KIT_GENERATE ON")
		before := sources(t, p.dir)
		message := p.lockstep(t, "targets", "kit").exits(t, 2).output
		assert.Contains(t, message, "kit_table: <build>/kit/table.c is made by a command at build time")
		assert.Contains(t, message, "kit_late: it needs the target kit_header")
		assert.Contains(t, message, "kit_paths: DATA=data holds an absolute path")
		assert.Equal(t, before, sources(t, p.dir))

		p.replace(t, "BUILD.bazel", "main_target", "skip_target=kit_table skip_target=kit_late skip_target=kit_paths main_target")
		p.lockstep(t, "targets", "kit").ok(t)
	})

	t.Run("removal", func(t *testing.T) {
		p.write(t, tree{"cpmfile.json": "{}"})
		assert.Contains(t, p.lockstep(t, "generate").ok(t).output, "kit.BUILD: warning: no package has the repository")
		assert.NoDirExists(t, p.dir+"/third_party/lockstep/targets/base")
	})
}

func TestTargetsFromTheLock(t *testing.T) {
	host := testhost.New(t)
	folder, _ := serveLibrary(t, host, "folder", tree{"include/folder/a.h": "#define A 1\n", "tests/a.cc": "", "tests/BUILD": "fail()"})
	single, _ := serveLibrary(t, host, "single", tree{"single.h": "#include \"detail/b.h\"\n", "detail/b.h": "#define B 2\n", "example.c": ""})
	data, _ := serveLibrary(t, host, "data", tree{"a.h": "", "src/a.c": ""})

	own, _ := serveLibrary(t, host, "own", tree{"BUILD": `alias(name = "own", actual = "@platforms//os:linux", visibility = ["//visibility:public"])`})
	p := newBazelProject(t, tree{"cpmfile.json": toJSON(t, object{"own": own})})
	p.lockstep(t, "lock").ok(t)
	p.bazel(t, bzlmod, "build", "@own").ok(t)

	// The first of these archives needs the second, which needs the first again.
	dir := t.TempDir()
	tree{
		"include/ssl.h": "int a(void);\n", "lib/.keep": "",
		"a.c": "int b(void);\nint a(void) { return b(); }\n", "b.c": "int c(void);\nint b(void) { return c(); }\n", "c.c": "int c(void) { return 3; }\n",
	}.Write(t, dir)
	run(t, dir, nil, "sh", "-c", "cc -fPIC -c *.c && ar rc lib/libssl.a a.o c.o && ar rc lib/libcrypto.a b.o && rm *.c *.o").ok(t)
	for _, platform := range []string{"amd64", "aarch64"} {
		host.Put(t, "acme/ssl/releases/download/v1/ssl-linux-"+platform+"-1.tar.gz", testhost.ReadTree(t, dir).TarGz(t))
	}

	p = newBazelProject(t, tree{
		"cpmfile.json": toJSON(t, object{"folder": folder, "single": single, "data": data, "ssl": object{"ci": true, "repo": "acme/ssl", "version": "1", "extension": "tar.gz"}}),
		"BUILD.bazel":  "# gazelle:lockstep_mirror https://github.com=" + host.HTTP + "\n" + `cc_binary(name = "user", srcs = ["user.c"], deps = ["@folder", "@single", "@ssl"])`,
		"user.c":       "#include <folder/a.h>\n#include <single.h>\n#include <ssl.h>\nint main(void) { return A + B != a(); }\n",
	})
	log := p.lockstep(t, "lock").ok(t).output
	assert.Equal(t, 1, strings.Count(log, "hint: "))
	assert.Contains(t, log, "`lockstep targets data`")
	run(t, p.dir, nil, "buildifier", "-mode=diff", "-lint=warn", "-r", "third_party").ok(t)
	p.bazel(t, bzlmod, "run", "//:user").ok(t)
	p.bazel(t, bzlmod, "build", "@ssl//:crypto", "@ssl//:libssl").ok(t)
	assert.Contains(t, p.bazel(t, bzlmod, "cquery", "--output=files", "@data").ok(t).stdout, "src/a.c")
}

func TestModule(t *testing.T) {
	host := testhost.New(t)
	module := func(name string) tree {
		return tree{"MODULE.bazel": `module(name = "` + name + `", version = "2.1")`, "BUILD.bazel": `exports_files(["a.txt"])`, "a.txt": original["a.txt"]}
	}
	_, alder := serveLibrary(t, host, "alder", module("the_alder"))
	alder["patches"] = []object{inline(testhost.Diff(t, original, edited, "diff"))}
	repo := host.Repo(t, "birch.git")
	repo.Commit(module("birch"))
	const own = `bazel_dep(name = "other")` + "\n" + `local_path_override(module_name = "other", path = "other")` + "\n"
	p := newBazelProject(t, tree{
		"versions.json":      toJSON(t, object{"packages": object{"alder": alder, "birch": object{"version": "1", "git_url": repo.URL, "git_tag": "main"}}}),
		"MODULE.bazel":       own,
		"other/MODULE.bazel": `module(name = "other")` + "\n" + `bazel_dep(name = "the_alder", version = "1.0")`,
		"other/BUILD.bazel":  `alias(name = "theirs", actual = "@the_alder//:a.txt", visibility = ["//visibility:public"])`,
	})
	const directives = "# gazelle:lockstep_package alder module=the_alder\n# gazelle:lockstep_package birch module=birch\n"
	p.write(t, tree{"BUILD.bazel": directives})
	assert.Contains(t, p.lockstep(t, "generate").exits(t, 2).output, "it is written only from the lock")

	p.write(t, tree{"BUILD.bazel": ""})
	assert.Contains(t, p.lockstep(t, "lock").ok(t).output, `add "# gazelle:lockstep_package alder module=the_alder"`)
	unpinned := p.read(t, "MODULE.bazel")
	p.write(t, tree{"BUILD.bazel": directives})
	p.lockstep(t, "generate").ok(t)
	p.lockstep(t, "check").ok(t)
	assert.Contains(t, p.read(t, "MODULE.bazel"), `bazel_dep(name = "the_alder", version = "2.1", repo_name = "alder")`)
	run(t, p.dir, nil, "buildifier", "-mode=diff", "-lint=warn", "-r", "third_party").ok(t)

	assert.NotContains(t, p.lockstep(t, "audit").ok(t).output, "bypasses", "audit knows that the pins are generated")

	expunge(t)
	assert.Equal(t, "@alder//:a.txt\n", p.bazel(t, bzlmod, "query", "kind(file, deps(@other//:theirs))").ok(t).stdout, "the other module links the same copy")
	for _, mode := range modes {
		assert.Equal(t, edited["a.txt"], sources(t, p.bazelTrees(t, mode, "alder", "birch")["alder"])["a.txt"])
	}
	assert.Equal(t, 4, strings.Count(p.verify(t).ok(t).stdout, "ok   Bazel"))

	p.write(t, tree{"BUILD.bazel": ""})
	p.lockstep(t, "generate").ok(t)
	assert.Equal(t, unpinned, p.read(t, "MODULE.bazel"))

	// A hunk at another line is too much for an override.
	p.replace(t, "versions.json", "@@ -7,7 +7,7 @@", "@@ -8,7 +8,7 @@")
	p.write(t, tree{"BUILD.bazel": directives})
	assert.Contains(t, p.lockstep(t, "lock").exits(t, 2).output, "an override has only Bazel's own patcher")
}
