package e2e

// This file tests packages with registry= on real Bazel.

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// registryKinds has a package for each way in which a registry makes a tree.
func registryKinds(t *testing.T, host *testhost.Host) map[string]registryCase {
	buildFile := tree{"BUILD.bazel": ""}
	repo := host.Repo(t, "cherry.git")
	commit := repo.Commit(oakSources.With(buildFile).Under("c/").With(tree{"README": ""}))
	before := tree{"old.txt": "same\n", "gone.txt": "gone\n", "dos.txt": "a\r\nb\r\nc", "run*": "one\n"}
	after := tree{"new.txt": "same\n", "dos.txt": "A\r\nb\r\nc", "run*": "two\n", "sub/made.txt": "made\n"}
	// Hunks that replace lines need no context, even if they move the later ones.
	long := oakSources.With(tree{"long.c": numberedLines(9)})
	edited := tree{"oak.c": "ours\n", "long.c": numberedLines(9, "line 2\n", "a\nb\n", "line 7\nline 8\n", "c\n")}
	ours := testhost.Diff(t, long, long.With(edited), "diff", "-U0")
	return map[string]registryCase{
		// The overlay comes first, then the registry's patches, and then the manifest's.
		"aspen": {manifest: long, patch: ours, module: testhost.Module{
			Overlay: buildFile.With(tree{"sub/extra.h": "1\n"}),
			Patches: tree{"a.patch": changeOf("sub/extra.h", "1", "2"), "b.patch": changeOf("sub/extra.h", "2", "3")},
		}},
		"beech": {manifest: oakSources.With(tree{"run": "one\n"}), settings: "waive=run", module: testhost.Module{
			Source:  oakSources.With(before).With(buildFile).Under("deep/"),
			Fields:  object{"strip_prefix": "release/deep/", "patch_strip": 0},
			Patches: tree{"a.patch": testhost.Diff(t, before, after, "diff", "--no-prefix", "-U1")},
		}},
		"cherry": {manifest: oakSources, patch: changeOf("include/oak.h", "one", "ours"), module: testhost.Module{
			Fields: object{"type": "git_repository", "remote": repo.URL, "commit": commit, "strip_prefix": "c"},
		}},
	}
}

func TestModuleOfARegistry(t *testing.T) {
	host := testhost.New(t)
	p := newBazelProject(t, registryFiles(t, host, registryKinds(t, host)).With(tree{
		"MODULE.bazel": `bazel_dep(name = "beech", version = "0.1", repo_name = "fagus")` + "\n" +
			`bazel_dep(name = "other")` + "\n" + `local_path_override(module_name = "other", path = "other")` + "\n",
		"other/MODULE.bazel": `module(name = "other")` + "\n" + `bazel_dep(name = "aspen", version = "2.0")`,
	}))
	host.Register(t, "registry", testhost.Module{Name: "aspen", Version: "2.0", Source: tree{"oak.c": "2.0\n"}})
	// A version may use the patch of another.
	registry := &project{dir: filepath.Join(host.Dir, "registry/modules/beech")}
	registry.replace(t, "1.0/source.json", `"a.patch"`, `"../../0.1/patches/a.patch"`)
	registry.write(t, tree{"0.1/patches/a.patch": registry.read(t, "1.0/patches/a.patch")})
	p.lockstep(t, "lock").ok(t)
	p.assertBuildifierAccepts(t)
	const allMatch = "ok   Bazel: aspen: matches the lock\n" +
		"ok   Bazel: beech: matches the lock, in which waived paths differ from the manifest's (1)\n" +
		"ok   Bazel: cherry: matches the lock\n"
	assert.Equal(t, allMatch, p.verify(t).ok(t).stdout)
	assert.Equal(t, "ours\n", readFile(t, moduleDir(t, "aspen")+"/oak.c"))

	// With no override the other module raises the version, though the right tree is there from before.
	pinned := p.read(t, "MODULE.bazel")
	withoutAlder := strings.Replace(pinned, overrideOf(t, pinned, "aspen"), "", 1)
	p.write(t, tree{"MODULE.bazel": withoutAlder})
	tree{"run": "changed\n"}.Write(t, moduleDir(t, "beech"))
	require.NoError(t, os.RemoveAll(filepath.Join(p.cache, "lockstep")), "the files are listed with no cache too")
	report := p.verify(t).exits(t, 1).stdout
	assert.Contains(t, report, "Bazel has resolved aspen@2.0, and the lock has 1.0.")
	assert.Contains(t, report, "oak.c: changed\n")
	assert.Contains(t, report, "run: changed\n")

	// The folder serves Bazel before the project's own registry, which stays up only to deny Bazel's own modules.
	p.write(t, tree{"MODULE.bazel": pinned})
	offline := filepath.Join(tempDir(t), "offline")
	p.lockstep(t, "fetch", "--to", offline).ok(t)
	require.NoError(t, os.Rename(offline, offline+" 2"))
	run(t, offline+" 2", nil, "cmake", "-P", "relocate.cmake").ok(t)
	for _, name := range []string{"assets", "registry", "cherry.git"} {
		require.NoError(t, os.RemoveAll(filepath.Join(host.Dir, name)))
	}
	host.Put(t, "registry/modules/aspen/1.0/MODULE.bazel", []byte("fail()"))
	withFolder := mode{flags: bzlmod.flags, startup: []string{"--bazelrc=" + offline + " 2/bazelrc"}}
	p.bazel(t, withFolder, "query", "@aspen//:all + @fagus//:all + @cherry//:all").ok(t)
	assert.Equal(t, allMatch, p.verify(t, "--offline").ok(t).stdout)
}

// moduleDir returns the folder in which the shared Bazel server has a module.
func moduleDir(t *testing.T, module string) string {
	dirs, _ := filepath.Glob(filepath.Join(outputBase(), "external", module+"[~+]"))
	require.Len(t, dirs, 1)
	return dirs[0]
}

// overrideOf returns the text of a module's single_version_override.
func overrideOf(t *testing.T, text, module string) string {
	start := strings.Index(text, "single_version_override(\n    module_name = \""+module)
	require.GreaterOrEqual(t, start, 0)
	return text[start : start+strings.Index(text[start:], "\n)")+len("\n)")]
}

func TestRegistryPackageUnderWorkspace(t *testing.T) {
	if !hasWorkspaceMode() || !*runAll {
		t.Skip("this needs -all, and a Bazel that has WORKSPACE")
	}
	host := testhost.New(t)
	p := newBazelProject(t, registryFiles(t, host, map[string]registryCase{
		"hazel": {manifest: oakSources, module: testhost.Module{Overlay: tree{"only.h": ""}}},
	}).With(tree{"MODULE.bazel": `bazel_dep(name = "hazel", version = "1.0", repo_name = "corylus")`}))
	p.lockstep(t, "lock").ok(t)
	assert.Equal(t, oakSources, sources(t, p.bazelTrees(t, workspace, "hazel")["hazel"]))
	p.write(t, tree{".bazelrc": "common --noenable_bzlmod"})
	assert.Equal(t, "ok   Bazel: hazel: matches the lock\n", p.verify(t).ok(t).stdout)
}

func TestTargetsFromAPackageThatLinksARegistryModule(t *testing.T) {
	host := testhost.New(t)
	const rules = `load("@rules_cc//cc:defs.bzl", "cc_library")
package(default_visibility = ["//visibility:public"])
cc_library(name = "first", srcs = ["a.c"])
cc_library(name = "extra", srcs = ["extra.c"])
`
	maple := tinyLibrary("maple", "add_library(extra extra.c)").With(tree{"extra.c": "int extra;\n"})
	files := registryFiles(t, host, map[string]registryCase{"maple": {manifest: maple, module: testhost.Module{
		Overlay: tree{"BUILD.bazel": rules}, Statements: `bazel_dep(name = "rules_cc", version = "0.1.5")`,
	}}})
	p := newBazelProject(t, files.With(tree{
		"MODULE.bazel": `bazel_dep(name = "maple", version = "1.0", repo_name = "acer")` + "\n",
	}))
	_, larch := serveLibrary(t, host, "larch",
		tinyLibrary("larch", "find_package(maple REQUIRED)\ntarget_link_libraries(larch maple extra)"))
	p.replace(t, "versions.json", `"packages": {`, `"packages": {"larch": `+toJSON(t, larch)+",")
	p.lockstep(t, "lock").ok(t)

	assert.Contains(t, p.lockstep(t, "targets", "larch").fails(t), "lockstep_package maple label=//:TARGET")
	p.replace(t, "BUILD.bazel", "registry=maple", "registry=maple label=//:first")
	p.lockstep(t, "targets", "--all").ok(t)
	assert.NoDirExists(t, filepath.Join(p.dir, "third_party/lockstep/targets/maple"))
	linked := p.bazel(t, bzlmod, "query", "labels(deps, @larch//:larch)").ok(t).stdout
	assert.Equal(t, "@acer//:extra\n@acer//:first\n", linked)
	p.bazel(t, bzlmod, "build", "@larch").ok(t)

	p.replace(t, "BUILD.bazel", "label=//:first", "label=//:extra")
	assert.Contains(t, p.lockstep(t, "check").exits(t, 1).output, "maple with another registry= or label=")
}
