package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// The subtests are steps: each starts with the project as the one before it left it.
func TestTargets(t *testing.T) {
	host := testhost.New(t)
	baseEntry, _ := serveLibrary(t, host, "base", readTxtar(t, "base.txtar"))
	kitEntry, _ := serveLibrary(t, host, "kit", readTxtar(t, "kit.txtar"))
	kitEntry["options"] = []string{"KIT_LOUD ON"}
	p := newBazelProject(t, tree{
		"cpmfile.json": toJSON(t, object{"base": baseEntry, "kit": kitEntry}),
		"BUILD.bazel": `# gazelle:lockstep_package kit main_target=kit_core
load("@rules_cc//cc:defs.bzl", "cc_binary")
cc_binary(name = "kit", srcs = ["kit.cc"], deps = ["@kit"])
cc_binary(name = "old", srcs = ["old.c"], deps = ["@base//:basestatic"])` + platformRules,
		"kit.cc": `#include <cstdio>
#include <kit/kit.h>
#if defined(KIT_PRIVATE) || !defined(KIT_PUBLIC) || !defined(KIT_USER) || __has_include(<named.h>)
#error the interface is wrong
#endif
int main() { std::printf("%d %s %d %s", kit_sum(), KIT_VERSION, KIT_LOUD, KIT_TEXT); }
`,
		"old.c": `#include <old/base.h>
int main(int count, char** args) { return base_root(count) != 1; }
`,
		"freebsd.cmake": `set(CMAKE_SYSTEM_NAME FreeBSD)
set(CMAKE_SYSTEM_PROCESSOR amd64)
`,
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
	assert.Equal(t, want, p.bazel(t, lastMode(), "run", "-c", "opt", "//:kit").ok(t).stdout)

	t.Run("platforms", func(t *testing.T) {
		definesOn := func(platform string) result {
			return p.bazel(t, bzlmod, "cquery", "--output=build", "--platforms=//:"+platform, "@kit//:kit_api")
		}
		assert.Contains(t, definesOn("freebsd_x86_64").fails(t), "kit has targets only for linux-")
		p.lockstep(t, "targets", "--toolchain", "freebsd.cmake", "kit").ok(t)
		assert.Contains(t, p.read(t, buildFile), `":freebsd-x86_64": [
                "KIT_BSD",`)
		assert.Equal(t, want, p.bazel(t, bzlmod, "run", "//:kit").ok(t).stdout)
		p.bazel(t, bzlmod, "build", "@kit//:all").ok(t)
	})

	t.Run("update", func(t *testing.T) {
		p.replace(t, buildFile, `    name = "kit_api",`, `    name = "kit_api",
    tags = ["mine"],  # keep
    features = ["lost"],`)
		p.lockstep(t, "check").ok(t)
		p.replace(t, "cpmfile.json", "KIT_LOUD ON", "KIT_LOUD OFF")
		p.lockstep(t, "generate").ok(t)
		message := p.lockstep(t, "check").exits(t, 1).output
		assert.Contains(t, message, "were made from other options; run `lockstep targets kit`")
		message = p.lockstep(t, "targets", "kit").ok(t).output
		assert.Contains(t, message, "the targets for freebsd-x86_64 were stale, and are dropped")
		p.lockstep(t, "check").ok(t)
		assert.Contains(t, p.read(t, buildFile), `tags = ["mine"],  # keep`)
		assert.NotContains(t, p.read(t, buildFile), "lost")
		assert.Equal(t, strings.Replace(want, " 1 ", " 0 ", 1), p.bazel(t, bzlmod, "run", "//:kit").ok(t).stdout)
	})

	t.Run("generators", func(t *testing.T) {
		p.replace(t, "cpmfile.json", "KIT_LOUD OFF", "KIT_GENERATE ON")
		message := p.lockstep(t, "targets", "kit").ok(t).output
		assert.Contains(t, message, "kit_paths: DATA=data holds an absolute path")
		assert.NotContains(t, p.read(t, buildFile), "kit_paths")
		p.bazel(t, bzlmod, "build", "@kit//:kit_table", "@kit//:kit_late").ok(t)

		p.replace(t, "BUILD.bazel", "main_target=kit_core", "main_target=kit_paths")
		before := sources(t, p.dir)
		assert.Contains(t, p.lockstep(t, "targets", "kit").exits(t, 2).output, "DATA=data holds an absolute path")
		assert.Equal(t, before, sources(t, p.dir))
	})

	t.Run("removal", func(t *testing.T) {
		p.write(t, tree{"cpmfile.json": "{}"})
		assert.Contains(t, p.lockstep(t, "generate").ok(t).output, "kit.BUILD: warning: no package has the repository")
		assert.NoDirExists(t, p.dir+"/third_party/lockstep/targets/base")
	})
}

// A package whose main library cannot be chosen fails in the same way for itself, and for each package that needs it.
func TestTargetsWithNoMainLibrary(t *testing.T) {
	for _, c := range []struct{ name, commands, directive, want string }{
		{
			name:      "a wrong main_target",
			commands:  "add_library(bad a.c)",
			directive: "# gazelle:lockstep_package bad main_target=typo",
			want:      "main_target names no library; use one of bad",
		},
		{name: "no library", want: "its CMake build defines no library"},
	} {
		t.Run(c.name, func(t *testing.T) {
			host := testhost.New(t)
			serve := func(name, commands string) object {
				entry, _ := serveLibrary(t, host, name, tree{
					"CMakeLists.txt": "cmake_minimum_required(VERSION 3.24)\nproject(" + name + " C)\n" + commands,
					"a.c":            "int a;\n",
				})
				return entry
			}
			const user = "find_package(bad)\nadd_library(user a.c)"
			p := newProject(t, tree{
				"MODULE.bazel": "",
				"BUILD.bazel":  c.directive,
				"cpmfile.json": toJSON(t, object{
					"a_user": serve("a_user", user),
					"bad":    serve("bad", c.commands),
					"c_user": serve("c_user", user),
				}),
			})
			message := p.lockstep(t, "targets", "a_user", "bad", "c_user").exits(t, 2).output
			assert.Contains(t, message, "error: a_user: it needs bad: "+c.want)
			assert.Contains(t, message, "error: bad: "+c.want)
			assert.Contains(t, message, "error: c_user: it needs bad: "+c.want)
		})
	}
}

func TestTargetsFromTheLock(t *testing.T) {
	host := testhost.New(t)
	folder, _ := serveLibrary(t, host, "folder", tree{
		"include/folder/a.h": "#define A 1\n",
		"tests/a.cc":         "",
		"tests/BUILD":        "fail()",
	})
	single, _ := serveLibrary(t, host, "single", tree{
		"single.h":   "#include \"detail/b.h\"\n",
		"detail/b.h": "#define B 2\n",
		"example.c":  "",
	})
	data, _ := serveLibrary(t, host, "data", tree{"a.h": "", "src/a.c": ""})

	own, _ := serveLibrary(t, host, "own", tree{
		"BUILD": `alias(name = "own", actual = "@platforms//os:linux", visibility = ["//visibility:public"])`,
	})
	p := newBazelProject(t, tree{"cpmfile.json": toJSON(t, object{"own": own})})
	p.lockstep(t, "lock").ok(t)
	p.bazel(t, bzlmod, "build", "@own").ok(t)

	// libssl.a needs libcrypto.a, which needs libssl.a again.
	dir := t.TempDir()
	tree{
		"include/ssl.h": "int a(void);\n",
		"lib/.keep":     "",
		"a.c": `int b(void);
int a(void) { return b(); }
`,
		"b.c": `int c(void);
int b(void) { return c(); }
`,
		"c.c": "int c(void) { return 3; }\n",
	}.Write(t, dir)
	const compile = "cc -fPIC -c *.c && ar rc lib/libssl.a a.o c.o && ar rc lib/libcrypto.a b.o && rm *.c *.o"
	run(t, dir, nil, "sh", "-c", compile).ok(t)
	for _, platform := range []string{"amd64", "aarch64"} {
		host.Put(t, "acme/ssl/releases/download/v1/ssl-linux-"+platform+"-1.tar.gz", testhost.ReadTree(t, dir).TarGz(t))
	}

	ssl := object{"ci": true, "repo": "acme/ssl", "version": "1", "extension": "tar.gz"}
	p = newBazelProject(t, tree{
		"cpmfile.json": toJSON(t, object{"folder": folder, "single": single, "data": data, "ssl": ssl}),
		"BUILD.bazel": `# gazelle:lockstep_mirror https://github.com=` + host.HTTP + `
load("@rules_cc//cc:defs.bzl", "cc_binary")
cc_binary(name = "user", srcs = ["user.c"], deps = ["@folder", "@single", "@ssl"])`,
		"user.c": `#include <folder/a.h>
#include <single.h>
#include <ssl.h>
int main(void) { return A + B != a(); }
`,
	})
	log := p.lockstep(t, "lock").ok(t).output
	assert.Equal(t, 1, strings.Count(log, "hint: "))
	assert.Contains(t, log, "`lockstep targets data`")
	p.assertBuildifierAccepts(t)
	p.bazel(t, bzlmod, "run", "//:user").ok(t)
	p.bazel(t, bzlmod, "build", "@ssl//:crypto", "@ssl//:libssl").ok(t)
	assert.Contains(t, p.bazel(t, bzlmod, "cquery", "--output=files", "@data").ok(t).stdout, "src/a.c")
}

func TestModule(t *testing.T) {
	host := testhost.New(t)
	module := func(name string) tree {
		return tree{
			"MODULE.bazel": `module(name = "` + name + `", version = "2.1")`,
			"BUILD.bazel":  `exports_files(["a.txt"])`,
			"a.txt":        original["a.txt"],
		}
	}
	_, alder := serveLibrary(t, host, "alder", module("the_alder"))
	alder["patches"] = []object{inlinePatch(testhost.Diff(t, original, edited, "diff"))}
	repo := host.Repo(t, "birch.git")
	repo.Commit(module("birch"))
	birch := object{"version": "1", "git_url": repo.URL, "git_tag": "main"}
	p := newBazelProject(t, tree{
		"versions.json": toJSON(t, object{"packages": object{"alder": alder, "birch": birch}}),
		"MODULE.bazel": `bazel_dep(name = "other")
local_path_override(module_name = "other", path = "other")
`,
		"other/MODULE.bazel": `module(name = "other")
bazel_dep(name = "the_alder", version = "1.0")`,
		"other/BUILD.bazel": `alias(name = "theirs", actual = "@the_alder//:a.txt", visibility = ["//visibility:public"])`,
	})
	const directives = `# gazelle:lockstep_package alder module=the_alder
# gazelle:lockstep_package birch module=birch
`
	p.write(t, tree{"BUILD.bazel": directives})
	assert.Contains(t, p.lockstep(t, "generate").exits(t, 2).output, "it is written only from the lock")

	p.write(t, tree{"BUILD.bazel": ""})
	assert.Contains(t, p.lockstep(t, "lock").ok(t).output, `add "# gazelle:lockstep_package alder module=the_alder"`)
	unpinned := p.read(t, "MODULE.bazel")
	p.write(t, tree{"BUILD.bazel": directives})
	p.lockstep(t, "generate").ok(t)
	p.lockstep(t, "check").ok(t)
	assert.Contains(t, p.read(t, "MODULE.bazel"), `bazel_dep(name = "the_alder", version = "2.1", repo_name = "alder")`)
	p.assertBuildifierAccepts(t)

	assert.NotContains(t, p.lockstep(t, "audit").ok(t).output, "bypasses", "audit knows that the pins are generated")

	expunge(t)
	linked := p.bazel(t, bzlmod, "query", "kind(file, deps(@other//:theirs))").ok(t).stdout
	assert.Equal(t, "@alder//:a.txt\n", linked, "the other module links the same copy")
	forEachMode(t, func(t *testing.T, m mode) {
		assert.Equal(t, edited["a.txt"], sources(t, p.bazelTrees(t, m, "alder", "birch")["alder"])["a.txt"])
	})
	assert.Equal(t, 2*len(modes), strings.Count(p.verify(t).ok(t).stdout, "ok   Bazel"))

	p.write(t, tree{"BUILD.bazel": ""})
	p.lockstep(t, "generate").ok(t)
	assert.Equal(t, unpinned, p.read(t, "MODULE.bazel"))

	// An override is patched by Bazel's own patcher, which lockstep does not trust with a hunk at another line.
	p.replace(t, "versions.json", "@@ -7,7 +7,7 @@", "@@ -8,7 +8,7 @@")
	p.write(t, tree{"BUILD.bazel": directives})
	assert.Contains(t, p.lockstep(t, "lock").exits(t, 2).output, "an override has only Bazel's own patcher")
}
