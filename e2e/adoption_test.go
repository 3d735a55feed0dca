package e2e

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestAuditOnline(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	repo := host.Repo(t, "fmtlib/fmt.git")
	tagged := repo.Commit(tree{"a.txt": "1"})
	repo.Git("tag", "--annotate", "--message", "One", "1.0.0")
	p := newProject(t, tree{
		"BUILD.bazel":    "# gazelle:lockstep_mirror https://github.com=" + host.Git,
		"MODULE.bazel":   `bazel_dep(name = "fmt", version = "1.0.0")`,
		"CMakeLists.txt": "add_subdirectory(fmt)",
	})
	testhost.NewRepo(t, p.dir).AddSubmodule("fmt", "https://github.com/fmtlib/fmt.git", repo)

	assert.Contains(t, p.lockstep(t, "audit").ok(t).stdout, "1 unknown.")
	assert.Zero(t, host.Requests())
	assert.Contains(t, p.lockstep(t, "audit", "--online").ok(t).stdout, "1 agree.")

	later := repo.Commit(tree{"a.txt": "2"})
	p.write(t, tree{".gitmodules": "", "CMakeLists.txt": `CPMAddPackage("gh:fmtlib/fmt#` + later + `")`})
	assert.Contains(t, p.lockstep(t, "audit", "--online").exits(t, 1).stdout, "the commits differ")

	host.Stop()
	p.replace(t, "CMakeLists.txt", later, tagged)
	assert.Contains(t, p.lockstep(t, "audit", "--online").ok(t).stdout, "why: cannot list the tags of "+repo.URL)
}

func TestAnImportedProjectBuildsBothWays(t *testing.T) {
	host := testhost.New(t)
	library := tree{
		"a.txt":          "old\n",
		"CMakeLists.txt": `file(COPY_FILE "${CMAKE_CURRENT_LIST_DIR}/a.txt" "${CMAKE_BINARY_DIR}/${COPY_TO}")`,
	}
	archive := library.Under("alder-1.0/").TarGz(t)
	url := host.Put(t, "alder-1.0.tar.gz", archive)
	before := tree{
		"fix.patch": `--- a.txt
+++ a.txt
@@ -1 +1 @@
-old
+new
`,
		"CMakeLists.txt": cmakeProject + fmt.Sprintf(`CPMAddPackage(NAME Alder URL %s OPTIONS "COPY_TO built.txt"
  PATCH_COMMAND patch -p0 -i ${CMAKE_SOURCE_DIR}/fix.patch)`, url),
		"BUILD.bazel": `genrule(name = "copy", srcs = ["@com_acme_alder//:text"], outs = ["built.txt"], cmd = "cp $< $@")`,
		"MODULE.bazel": fmt.Sprintf(`http_archive = use_repo_rule(
    "@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")
http_archive(name = "com_acme_alder", url = %q, sha256 = %q, strip_prefix = "alder-1.0", patches = ["//:fix.patch"],
    build_file_content = 'filegroup(name = "text", srcs = ["a.txt"], visibility = ["//visibility:public"])')
`, url, strings.TrimPrefix(sha256Of(archive), "SHA256=")),
	}
	for _, manifest := range []string{"versions.json", "cpmfile.json"} {
		t.Run(manifest, func(t *testing.T) {
			p := newBazelProject(t, before)
			p.lockstep(t, "import", "--apply", manifest).ok(t)
			p.lockstep(t, "check", "--locked").ok(t)
			assert.Contains(t, p.lockstep(t, "audit").ok(t).output, "1 agree.")

			p.bazel(t, bzlmod, "build", "//:copy").ok(t)
			assert.Equal(t, "new\n", p.read(t, "bazel-bin/built.txt"))
			build := t.TempDir()
			p.configure(t, "cmake", build).ok(t)
			assert.Equal(t, "new\n", readFile(t, filepath.Join(build, "built.txt")))
		})
	}
}

func TestCMakeConfiguresAsBeforeAnImport(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	lists := cmakeProject + "cmake_policy(SET CMP0135 NEW)\ninclude(FetchContent)\n" + `
FetchContent_Declare(alder URL @alder@)
FetchContent_Declare(birch URL @birch@)
find_package(alder QUIET)
set(alder_LOUD ON)
FetchContent_MakeAvailable(birch alder)
find_package(birch QUIET NAMES Installed)

FetchContent_Declare(cedar URL @cedar@ FIND_PACKAGE_ARGS NAMES Installed)
find_package(cedar QUIET)
set(cedar_LOUD ON)
FetchContent_MakeAvailable(cedar)
find_package(cedar QUIET)
message(STATUS "[finds ${alder_FOUND} ${birch_FOUND} ${cedar_FOUND}]")

find_package(Elm QUIET NAMES Installed)
if(NOT Elm_FOUND)
  FetchContent_Declare(elm URL @elm@)
  set(elm_LOUD ON)
  FetchContent_MakeAvailable(elm)
  file(READ "${elm_SOURCE_DIR}/name.txt" name)
  message(STATUS "[reads ${name}]")
endif()

FetchContent_Declare(fir URL @fir@)
foreach(turn 1 2)
  FetchContent_GetProperties(fir)
  if(NOT fir_POPULATED)
    FetchContent_Populate(fir)
    set(fir_LOUD ON)
    add_subdirectory(${fir_SOURCE_DIR} ${fir_BINARY_DIR} EXCLUDE_FROM_ALL)
  endif()
endforeach()
`
	for _, name := range []string{"alder", "birch", "cedar", "elm", "fir"} {
		library := tree{"name.txt": name, "CMakeLists.txt": fmt.Sprintf(`cmake_minimum_required(VERSION 3.16)
option(%[1]s_LOUD "" OFF)
get_directory_property(excluded EXCLUDE_FROM_ALL)
message(STATUS "[%[1]s ${%[1]s_LOUD} ${excluded}]")`, name)}
		url := host.Put(t, name+"-1.0.tar.gz", library.Under("top/").TarGz(t))
		lists = strings.ReplaceAll(lists, "@"+name+"@", url)
	}
	p := newProject(t, tree{"CMakeLists.txt": lists, "system/InstalledConfig.cmake": `message(STATUS "[installed]")`})
	said := func(args ...string) []string {
		output := p.configure(t, "cmake", t.TempDir(), append(args, "-Wno-dev")...).ok(t).stdout
		return regexp.MustCompile(`\[.*\]\n`).FindAllString(output, -1)
	}
	system := "-DCMAKE_PREFIX_PATH=" + filepath.Join(p.dir, "system")
	bundled := said()
	installed := said(system)
	assert.Len(t, bundled, 7)
	assert.Contains(t, bundled, "[finds 0 0 1]\n")
	assert.Contains(t, installed, "[installed]\n")

	assert.Contains(t, p.lockstep(t, "import", "--apply").ok(t).stdout, "alder, birch, cedar, elm, fir\n")
	assert.Equal(t, bundled, said())
	assert.Equal(t, installed, said(system))

	// The project has always taken both copies of this one, and now that can be seen.
	p.configure(t, "cmake", "build", system, "-Wno-dev").ok(t)
	report := p.lockstep(t, "verify", "--no-bazel", "--cmake-build", "build").exits(t, 1).output
	assert.Contains(t, report, "birch: find_package(birch) found another copy")
}

func TestAnImportedMacroStillDeclaresItsPackage(t *testing.T) {
	library := tree{"BUILD.bazel": "", "defs.bzl": `WORD = "alder"`}
	url := testhost.New(t).Put(t, "alder-1.0.tar.gz", library.Under("top/").TarGz(t))
	p := newBazelProject(t, tree{
		"deps.bzl": fmt.Sprintf(`load("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")

def app_deps():
    http_archive(name = "alder", url = %q, strip_prefix = "top")
`, url),
		"BUILD.bazel": `load("@alder//:defs.bzl", "WORD")
filegroup(name = WORD)`,
	})
	p.write(t, tree{"WORKSPACE": p.read(t, "WORKSPACE") + `
load("//:deps.bzl", "app_deps")
app_deps()
load("@alder//:defs.bzl", "WORD")
`})
	p.lockstep(t, "import", "--apply").ok(t)
	assert.NotContains(t, p.read(t, "deps.bzl"), url)
	p.assertBuildifierAccepts(t)
	for _, m := range modes {
		p.bazel(t, m, "query", "//:alder").ok(t)
	}
}

// The package alder asks for birch 1.0 in both of its builds, and the project's manifest pins birch 2.0.
func TestTheRootsPinWins(t *testing.T) {
	host := testhost.New(t)
	entries := object{}
	serve := func(key, file string, files tree) string {
		archive := files.Under("top/").TarGz(t)
		url := host.Put(t, file+".tar.gz", archive)
		entries[key] = object{"version": "1.0", "url": url, "url_hash": sha256Of(archive), "always_download": true}
		return url
	}
	birch := func(version string) tree {
		return tree{
			"version.txt": version,
			"BUILD.bazel": `exports_files(["version.txt"])`,
			"CMakeLists.txt": fmt.Sprintf(`add_custom_target(birch%[1]s)
message(STATUS "[birch %[1]s ${GREETING}]")`, version),
		}
	}
	older := serve("birch_old", "birch-1.0", birch("1"))
	serve("birch", "birch-2.0", birch("2"))
	serve("alder", "alder-1.0", tree{
		"BUILD.bazel": `alias(name = "birch", actual = "@birch//:version.txt", visibility = ["//visibility:public"])`,
		"deps.bzl": fmt.Sprintf(`load("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")
load("@bazel_tools//tools/build_defs/repo:utils.bzl", "maybe")
def alder_deps():
    maybe(http_archive, name = "birch", url = %q, strip_prefix = "top")
`, older),
		"CMakeLists.txt": fmt.Sprintf(`include(FetchContent)
FetchContent_Declare(Birch URL %s)
FetchContent_MakeAvailable(Birch)
file(READ "${birch_SOURCE_DIR}/version.txt" version)
message(STATUS "[alder sees ${version}]")`, older),
	})
	p := newBazelProject(t, tree{
		"versions.json": toJSON(t, object{"packages": entries}),
		"BUILD.bazel": `# gazelle:lockstep_package birch option="GREETING hello"
genrule(
    name = "copy",
    srcs = ["@alder//:birch", "@birch_old//:version.txt"],
    outs = ["versions.txt"],
    cmd = "cat $(SRCS) >$@",
)`,
	})
	p.lockstep(t, "generate").ok(t)
	p.write(t, tree{"WORKSPACE": p.read(t, "WORKSPACE") + `
load("@alder//:deps.bzl", "alder_deps")
alder_deps()
`})

	graph := p.lockstep(t, "graph").ok(t).stdout
	assert.Contains(t, graph, "birch 1.0 (deps.bzl:4): the manifest's 2.0 wins")
	assert.Contains(t, graph, "birch 1.0 (CMakeLists.txt:2): the manifest's 2.0 wins")
	assert.Contains(t, graph, "conflict: 127.0.0.1/birch is asked for at 2.0 by (root)")
	assert.Contains(t, p.lockstep(t, "graph", "--offline", "--json").ok(t).stdout, `"overridden": true`)

	forEachMode(t, func(t *testing.T, m mode) {
		p.bazel(t, m, "build", "//:copy").ok(t)
		assert.Equal(t, "21", p.read(t, "bazel-bin/versions.txt"))
	})
	forEachCMake(t, func(t *testing.T, cmake string) {
		for _, test := range []struct{ name, keys string }{
			{"birch is added first", "birch alder birch_old"},
			{"alder is added first", "alder birch birch_old"},
			{"only alder adds birch", "birch_old alder"},
		} {
			t.Run(test.name, func(t *testing.T) {
				p.write(t, tree{"CMakeLists.txt": cmakeLists("foreach(key "+test.keys+")", "lockstep_add(${key})", "endforeach()")})
				build := t.TempDir()
				output := p.configure(t, cmake, build).ok(t).output
				assert.NotContains(t, readFile(t, filepath.Join(build, "CMakeCache.txt")), "FETCHCONTENT_SOURCE_DIR_BIRCH:PATH=/")
				assert.Contains(t, output, "[alder sees 2]")
				assert.Equal(t, 1, strings.Count(output, "[birch 2 hello]"))
				assert.Equal(t, 1, strings.Count(output, "[birch 1 "))
			})
		}
	})
}
