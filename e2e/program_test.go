package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// programLines are the functions of maze.txtar and knot.txtar, with what each returns in a Release build for C++20.
var programLines = []struct{ function, want string }{
	{"ordered", "zebra"},
	{"reversed", "apple"},
	{"system_last", "zebra"},
	{"next", "after apple"},
	{"spelt", "quoted late forced"},
	{"late_for_users", " late"},
	{"tested", "found"},
	{"precompiled", "apple"},
	{"skipping", "skipped"},
	{"unity", "one file"},
	{"inexact", "rounded"},
	{"dollar", "$5"},
	{"lenient", "a"},
	{"undefined", "neither"},
	{"typed", "Release fast"},
	{"asserting", "on"},
	{"shared", "registered"},
	{"whole", "registered"},
	{"partial", "dropped"},
	{"needing", "needed"},
	{"repeated", "once"},
	{"free_standard", "202002L"},
	{"newer_standard", "202002L"},
	{"fixed_standard", "201703L"},
	{"fallback_standard", "202002L"},
	{"made", "EVALUATED late"},
	{"fitting", "own"},
	{"unfitting", "own"},
	{"forced_other", "other"},
	{"knot", "configured first inner vendored"},
}

// sameProgramProject returns a project whose program prints programLines, and what it sees of the libraries' headers.
func sameProgramProject(t *testing.T) *project {
	host := testhost.New(t)
	manifest := object{}
	manifest["maze"], _ = serveLibrary(t, host, "maze", readTxtar(t, "maze.txtar"))
	knot := readTxtar(t, "knot.txtar")
	manifest["knot"], _ = serveLibrary(t, host, "knot", knot.With(tree{"knot@": ".", "vendor/up@": ".."}))
	for name, visibility := range map[string]string{"fitting": "public", "unfitting": "private"} {
		manifest[name], _ = serveLibrary(t, host, name, tree{
			"CMakeLists.txt": fmt.Sprintf(`cmake_minimum_required(VERSION 3.24)
project(%s C)
add_library(%[1]s a.c)
target_include_directories(%[1]s PUBLIC include)`, name),
			"include/other.h": `#define OTHER "other"`,
			"a.c":             "const char *" + name + `(void) { return "own"; }`,
			"BUILD": fmt.Sprintf(`cc_library(name = "lib%s", srcs = ["a.c"], visibility = ["//visibility:%s"])`,
				name, visibility),
		})
	}
	var declarations, calls string
	for _, line := range programLines {
		declarations += "const char *" + line.function + "(void);\n"
		calls += fmt.Sprintf("printf(\"%s: %%s\\n\", %[1]s());\n", line.function)
	}
	return newBazelProject(t, tree{
		"cpmfile.json": toJSON(t, manifest),
		"main.c": `#include <stdio.h>
#include <stdlib.h>
#include <port.h>
#include <Bare>
#include <knot/inner.h>
#include "config.h"
` + declarations + "int main(void) {\n" + calls + `puts("user: " PORT " " MODE " " CONFIG INNER BARE);` + "\n}\n",
		"installed.c": "#include <maze/installed.h>\nint main(void) { return !INSTALLED[0]; }\n",
		"BUILD.bazel": `load("@rules_cc//cc:defs.bzl", "cc_binary")
cc_binary(name = "main", srcs = ["main.c"], deps = ["@maze", "@knot"])
cc_binary(name = "installed", srcs = ["installed.c"], deps = ["@maze"])`,
		"CMakeLists.txt": `cmake_minimum_required(VERSION 3.24)
project(user C CXX)
include(third_party/lockstep/deps.cmake)
lockstep_add(maze)
lockstep_add(knot)
add_executable(main main.c)
target_link_libraries(main maze knot)`,
	})
}

func TestTargetsGiveTheSameProgram(t *testing.T) {
	p := sameProgramProject(t)
	p.lockstep(t, "lock").ok(t)
	log := p.lockstep(t, "targets", "maze", "knot").ok(t).output
	p.lockstep(t, "check", "--locked").ok(t)
	p.assertBuildifierAccepts(t)

	t.Run("dependencies with BUILD files", func(t *testing.T) {
		assert.Contains(t, log, "unfitting: they replace its own BUILD file")
		assert.NoDirExists(t, filepath.Join(p.dir, "third_party/lockstep/targets/fitting"))
	})
	t.Run("a folder of -iquote for users", func(t *testing.T) {
		assert.Contains(t, log, "a user's #include <string.h> gets quoted/string.h, which it does not under CMake")
	})
	t.Run("libraries that are left out", func(t *testing.T) {
		assert.Contains(t, log, `test_helper: 'DATA="<source>"' holds an absolute path`)
		assert.Contains(t, log, "test_data.c uses TEST_DIR, which <build>/maze/type/type.h defines as an absolute path")
		assert.Contains(t, log, "test_user: it links test_helper")
		assert.Contains(t, log, "random.c differs each time that it is made")
		assert.Contains(t, log, "large.c has 5 MiB")
		assert.Contains(t, log, "broken: the build of broken, which may make its files, fails")
		assert.Contains(t, log, "downloading: it needs outside, a build of its own")
		for name := range sources(t, filepath.Join(p.dir, "third_party")) {
			assert.NotRegexp(t, "(random|large)[.]c$", name)
		}
	})

	var release string
	for _, line := range programLines {
		release += line.function + ": " + line.want + "\n"
	}
	release += "user: zebra fast configured inner bare\n"
	t.Run("Release with the user's standard", func(t *testing.T) {
		build := t.TempDir()
		p.configure(t, "cmake", build, "-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_CXX_STANDARD=20").ok(t)
		run(t, build, nil, "cmake", "--build", ".", "--target", "main", "--parallel", "2").ok(t)
		assert.Equal(t, release, run(t, build, nil, filepath.Join(build, "main")).ok(t).stdout)
		assert.Equal(t, release, p.bazel(t, bzlmod, "run", "-c", "opt", "--cxxopt=-std=c++20", "//:main").ok(t).stdout)

		verify := []string{"verify", "--no-bazel", "--cmake-build", build}
		assert.Contains(t, p.lockstep(t, verify...).ok(t).stdout, "paths that its own build rewrites (3)")
		tree{"_deps/knot-src/notes.new": "edited\n"}.Write(t, build)
		assert.Contains(t, p.lockstep(t, verify...).exits(t, 1).stdout, "notes.new: added")
	})
	t.Run("Debug with an old standard", func(t *testing.T) {
		want := strings.NewReplacer(
			"Release", "Debug", "fast", "slow",
			"newer_standard: 202002L", "newer_standard: 201703L",
			"202002L", "201402L",
		).Replace(release)
		assert.Equal(t, want, p.bazel(t, lastMode(), "run", "-c", "dbg", "--cxxopt=-std=c++14", "//:main").ok(t).stdout)
	})
	t.Run("no choice at all", func(t *testing.T) {
		output := p.bazel(t, bzlmod, "run", "//:main").ok(t).stdout
		assert.Contains(t, output, "typed: Debug slow\n")
		assert.Contains(t, output, "newer_standard: 201703L\n")
		assert.Contains(t, output, "fallback_standard: 201103L\n")
		p.bazel(t, bzlmod, "run", "//:installed").ok(t)
	})
	t.Run("a linked package changes", func(t *testing.T) {
		p.write(t, tree{"BUILD.bazel": `# gazelle:lockstep_package fitting option="A ON"`})
		assert.Contains(t, p.lockstep(t, "check").exits(t, 1).output, "made from fitting with another version, patches or")
	})
}
