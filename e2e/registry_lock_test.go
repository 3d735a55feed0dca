package e2e

// This file tests how "lock" holds a registry's module against the manifest's tree. It needs no Bazel.

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// A registryCase is a package with registry=, at version 1.0 on both sides.
type registryCase struct {
	// manifest is the manifest's source, and patch its one patch or "".
	manifest tree
	patch    string
	// module gets its name and version from the case's key. Its Source is the manifest's if it is nil.
	module   testhost.Module
	settings string
}

// registryFiles serves some cases, and returns the files of a project that has them all.
func registryFiles(t *testing.T, host *testhost.Host, cases map[string]registryCase) tree {
	registry := host.HTTP + "/registry"
	files := tree{
		"MODULE.bazel": "",
		"BUILD.bazel":  "# gazelle:lockstep_registry " + registry + "\n",
		".bazelrc":     "common --registry=" + registry + "\n",
	}
	packages := object{}
	for name, c := range cases {
		_, entry := serveLibrary(t, host, name, c.manifest)
		packages[name] = withFields(entry, object{"version": "1.0"})
		if c.patch != "" {
			files["patches/"+name+".diff"] = c.patch
			patches := []object{{"file": name + ".diff", "issue": "a test", "required": true}}
			packages[name] = withFields(entry, object{"version": "1.0", "patches": patches})
		}
		c.module.Name = name
		c.module.Version = "1.0"
		if c.module.Source == nil {
			c.module.Source = c.manifest
		}
		host.Register(t, "registry", c.module)
		files["BUILD.bazel"] += fmt.Sprintf("# gazelle:lockstep_package %s registry=%[1]s %s\n", name, c.settings)
	}
	return files.With(tree{"versions.json": toJSON(t, object{"packages": packages})})
}

// changeOf returns a patch that replaces the whole of a file's one line.
func changeOf(name, old, replacement string) string {
	return fmt.Sprintf("diff --git a/%[1]s b/%[1]s\n--- a/%[1]s\n+++ b/%[1]s\n@@ -1 +1 @@\n-%s\n+%s\n",
		name, old, replacement)
}

// lockedModule returns the "registry" field of the entry of oak.
func (p *project) lockedModule(t *testing.T) object {
	var lock struct {
		Packages map[string]struct{ Registry object }
	}
	require.NoError(t, json.Unmarshal([]byte(p.read(t, "lockstep.lock.json")), &lock))
	return lock.Packages["oak"].Registry
}

var oakSources = tree{"oak.c": "one\n", "include/oak.h": "one\n"}

func TestRegistryLockAccepts(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		registryCase
		// want are fields of the lock.
		want object
	}{
		"files that only one tree has": {
			registryCase{
				manifest: oakSources.With(tree{"tests/a.c": "", "tests/data/b": "", "include/more.h": ""}),
				module:   testhost.Module{Source: oakSources.With(tree{"configure": ""}), Overlay: tree{"config.h": ""}},
			},
			object{"only_in_manifest": []any{"include/more.h", "tests/"}, "only_in_module": []any{"config.h", "configure"}},
		},
		"other files for Bazel": {
			registryCase{
				manifest: oakSources.With(tree{"BUILD": "", "sub/MODULE.bazel": "", "defs.bzl": "one\n", ".bazelrc": ""}),
				module: testhost.Module{
					Overlay: tree{"BUILD": "#", "sub/MODULE.bazel": "#", ".bazelrc": "#"},
					Patches: tree{"defs.patch": changeOf("defs.bzl", "one", "two")},
				},
			},
			object{"patches": []any{"defs.patch"}, "only_in_module": nil},
		},
		"rules with no load, in folders that are not the module's": {
			registryCase{manifest: oakSources, module: testhost.Module{Overlay: tree{
				"BUILD": "", "other/BUILD": "cc_library()", "other/WORKSPACE": "",
				"ignored/BUILD": "cc_library()", ".bazelignore": "ignored",
			}}},
			object{"cc_rules": "none"},
		},
		"a run bit, and a copy in place of a link": {
			registryCase{
				manifest: oakSources.With(tree{"run*": "", "link.c@": "oak.c"}),
				module:   testhost.Module{Source: oakSources.With(tree{"run": "", "link.c": "one\n"})},
			},
			object{"waived": nil},
		},
		"a module that is one folder": {
			registryCase{
				manifest: oakSources.Under("c/").With(tree{"README": "all"}),
				module:   testhost.Module{Source: oakSources.With(tree{"README": "this folder"})},
			},
			object{"manifest_folder": "c", "only_in_manifest": []any{"README"}},
		},
		"a module that keeps its top folder": {
			registryCase{manifest: oakSources, module: testhost.Module{Fields: object{"strip_prefix": nil}}},
			object{"module_folder": "release"},
		},
		"a waived file": {
			registryCase{
				manifest: oakSources,
				module:   testhost.Module{Overlay: tree{"include/oak.h": "two\n"}},
				settings: "waive=include/*",
			},
			object{"waived": []any{"include/oak.h"}},
		},
		"a patch of a file that the module lacks": {
			registryCase{
				manifest: oakSources.With(tree{"CMakeLists.txt": "one\n"}),
				patch:    changeOf("CMakeLists.txt", "one", "two"),
				module:   testhost.Module{Source: oakSources},
			},
			object{"only_in_manifest": []any{"CMakeLists.txt"}},
		},
		"a patch that the registry has too": {
			registryCase{
				manifest: oakSources,
				patch:    changeOf("oak.c", "one", "two"),
				module:   testhost.Module{Patches: tree{"same.patch": changeOf("oak.c", "one", "two")}},
			},
			object{"waived": nil},
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newProject(t, registryFiles(t, testhost.New(t), map[string]registryCase{"oak": c.registryCase}))
			assert.NotContains(t, p.lockstep(t, "lock").ok(t).output, "warning")
			locked := p.lockedModule(t)
			for field, want := range c.want {
				assert.Equal(t, want, locked[field], field)
			}
			assert.NotContains(t, p.read(t, "MODULE.bazel"), "patches")
		})
	}
}

func TestRegistryLockRefuses(t *testing.T) {
	t.Parallel()
	withModule := func(module testhost.Module) registryCase { return registryCase{manifest: oakSources, module: module} }
	withSource := func(fields object) registryCase { return withModule(testhost.Module{Fields: fields}) }
	withPatch := func(patch string) registryCase { return withModule(testhost.Module{Patches: tree{"a.patch": patch}}) }
	otherHash := "sha256-" + strings.Repeat("A", 43) + "="
	other := oakSources.With(tree{"oak.c": "two\n"})
	for name, c := range map[string]struct {
		registryCase
		want string
	}{
		"another release": {withModule(testhost.Module{Source: other}), "another release, or another packing of it: oak.c"},
		"the pin to take": {withModule(testhost.Module{Source: other}), "oak-1.0.tar.gz SHA256="},
		"another release in one folder": {
			registryCase{manifest: oakSources.Under("c/").With(tree{"x": ""}), module: testhost.Module{Source: other}},
			"packing of it: c/oak.c",
		},
		"another release, which a patch does not fit": {
			registryCase{manifest: oakSources, patch: changeOf("oak.c", "one", "x"), module: testhost.Module{Source: other}},
			"packing of it: oak.c",
		},
		"another file behind a link to a folder": {
			withModule(testhost.Module{Source: tree{"oak.c": "one\n", "include@": "real", "real/oak.h": "two\n"}}),
			"packing of it: include/oak.h",
		},
		"the registry's patch":   {withPatch(changeOf("oak.c", "one", "two")), "oak.c: the registry's patch a.patch"},
		"the registry's overlay": {withModule(testhost.Module{Overlay: tree{"oak.c": ""}}), "oak.c: the registry's overlay"},
		"another project": {
			registryCase{
				manifest: oakSources.With(tree{"LICENSE": ""}),
				module:   testhost.Module{Source: tree{"elm.c": "", "LICENSE": ""}},
			},
			"has none of the manifest's sources",
		},
		"a patch that Bazel would apply wrongly": {
			registryCase{manifest: tree{"oak.c": "one\r\n", "x": ""}, patch: changeOf("oak.c", "one\r", "two\r")},
			"the patch oak.diff cannot be given",
		},
		"a patch of a file that the registry changes": {
			registryCase{
				manifest: oakSources,
				patch:    changeOf("oak.c", "one", "ours"),
				module:   testhost.Module{Overlay: tree{"oak.c": "theirs\n"}},
			},
			"The registry changes the same file: oak.c: the registry's overlay",
		},
		"a patch from another root": {
			registryCase{
				manifest: oakSources.Under("c/").With(tree{"x": ""}),
				patch:    changeOf("c/oak.c", "one", "ours"),
				module:   testhost.Module{Source: oakSources},
			},
			"Its paths start at another root.",
		},
		"a registry's patch that does not fit": {withPatch(changeOf("oak.c", "x", "y")), "the hunk for line 1 does not fit"},
		"a patch outside the tree":             {withPatch(changeOf("../x", "x", "y")), "points outside its folder"},
		"an overlay outside the tree":          {withSource(object{"overlay": object{"../x": otherHash}}), "points outside"},
		"a patch of another module":            {withSource(object{"patches": object{"../../../x": otherHash}}), "outside"},
		"a prefix outside the tree":            {withSource(object{"strip_prefix": "../x"}), "points outside the source"},
		"a prefix that is missing":             {withSource(object{"strip_prefix": "x"}), `has no folder "x"`},
		"an archive with another hash":         {withSource(object{"integrity": otherHash}), "wrong hash"},
		"an archive with no hash":              {withSource(object{"integrity": nil}), `the integrity "" is not`},
		"a patch with another hash": {
			withModule(testhost.Module{Patches: tree{"a": ""}, Fields: object{"patches": object{"a": otherHash}}}),
			"wrong hash",
		},
		"a local folder":  {withSource(object{"type": "local_path", "path": "x"}), "which no hash pins"},
		"a URL of no use": {withSource(object{"url": "oak.tar.gz"}), "is not a URL"},
		"an option for git": {
			withSource(object{"type": "git_repository", "remote": "--bare", "tag": "v1"}), `"--bare" is not a URL`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newProject(t, registryFiles(t, testhost.New(t), map[string]registryCase{"oak": c.registryCase}))
			before := testhost.ReadTree(t, p.dir)
			assert.Contains(t, p.lockstep(t, "lock").exits(t, 2).fails(t), c.want)
			assert.Equal(t, before, testhost.ReadTree(t, p.dir))
		})
	}
}

func TestRegistryRemediesWorkAsPrinted(t *testing.T) {
	t.Parallel()
	const addsHeader = "diff --git a/new.h b/new.h\n--- /dev/null\n+++ b/new.h\n@@ -0,0 +1 @@\n+new\n"
	files := registryFiles(t, testhost.New(t), map[string]registryCase{"oak": {
		manifest: oakSources.With(tree{"dos [1].c": "one\r\nend"}),
		patch:    changeOf("include/oak.h", "one", "ours"),
		module: testhost.Module{Patches: tree{
			"a.patch": changeOf("oak.c", "one", "theirs") + addsHeader,
			"b.patch": changeOf("dos [1].c", "one", "theirs"),
		}},
	}}).With(tree{"CMakeLists.txt": cmakeLists(fetchOnly("oak"))})

	t.Run("waive", func(t *testing.T) {
		p := newProject(t, files)
		directive := regexp.MustCompile(`# gazelle:.*\n`).FindString(p.lockstep(t, "lock").exits(t, 2).output)
		p.write(t, tree{"BUILD.bazel": files["BUILD.bazel"] + directive})
		p.lockstep(t, "lock").ok(t)
		assert.Equal(t, []any{"dos [1].c", "oak.c"}, p.lockedModule(t)["waived"])
		p.write(t, tree{"BUILD.bazel": files["BUILD.bazel"]})
		assert.Contains(t, p.lockstep(t, "check").exits(t, 1).output, "waive= no longer covers dos [1].c")
	})
	t.Run("copy", func(t *testing.T) {
		p := newProject(t, files)
		command := regexp.MustCompile(`lockstep (lock --.*)`).FindStringSubmatch(p.lockstep(t, "lock").exits(t, 2).output)
		p.lockstep(t, strings.Fields(command[1])...).ok(t)
		assert.Contains(t, p.lockstep(t, strings.Fields(command[1])...).ok(t).output, "up to date")
		p.lockstep(t, "check", "--locked").ok(t)
		assert.Contains(t, p.read(t, "MODULE.bazel"), `patches = ["//:patches/oak.diff"]`, "the module has the new one")
		build := tempDir(t)
		p.configure(t, "cmake", build).ok(t)
		want := tree{"oak.c": "theirs\n", "include/oak.h": "ours\n", "new.h": "new\n", "dos [1].c": "theirs\nend\n"}
		assert.Equal(t, want, sources(t, cmakeTree(t, build, "oak")))
	})
}

func TestRegistryPatchIsCopiedForEachKindOfEntry(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	const theirs = "theirs"
	files := registryFiles(t, host, map[string]registryCase{
		"oak": {manifest: oakSources, module: testhost.Module{Patches: tree{"a": changeOf("oak.c", "one", theirs)}}},
	}).With(tree{"CMakeLists.txt": cmakeLists(fetchOnly("oak"))})
	delete(files, "versions.json")
	inCPMFile, _ := serveLibrary(t, host, "oak", oakSources)
	repo := host.Repo(t, "oak.git")
	fromGit := object{"version": "1.0", "git_url": repo.URL, "git_tag": repo.Commit(oakSources)}
	for name, manifest := range map[string]object{
		"cpmfile.json":  {"oak": inCPMFile},
		"versions.json": {"packages": object{"oak": fromGit}},
	} {
		t.Run(name, func(t *testing.T) {
			p := newProject(t, files.With(tree{name: toJSON(t, manifest)}))
			p.lockstep(t, "lock", "--copy-registry-patches").ok(t)
			build := tempDir(t)
			p.configure(t, "cmake", build).ok(t)
			assert.Equal(t, oakSources.With(tree{"oak.c": theirs + "\n"}), sources(t, cmakeTree(t, build, "oak")))
		})
	}

	host.Register(t, "registry", testhost.Module{
		Name: "oak", Version: "1.0", Source: oakSources, Patches: tree{"a": changeOf("oak.c", "one", "a space ")},
	})
	p := newProject(t, files.With(tree{"versions.json": toJSON(t, object{"packages": object{"oak": fromGit}})}))
	assert.Contains(t, p.lockstep(t, "lock", "--copy-registry-patches").fails(t), "git would correct the white space")
}

func TestRegistryMirrorsAndChanges(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	gone := host.HTTP + "/gone.tar.gz"
	p := newProject(t, registryFiles(t, host, map[string]registryCase{
		"elm": {manifest: oakSources.With(tree{"elm": ""}), module: testhost.Module{Fields: object{"url": gone}}},
		"oak": {manifest: oakSources, module: testhost.Module{
			Fields: object{"url": gone + "?oak", "mirror_urls": []string{host.HTTP + "/assets/registry/oak-1.0.tar.gz"}},
		}},
	}))
	archive := readFile(t, filepath.Join(host.Dir, "assets/registry/elm-1.0.tar.gz"))
	host.Put(t, "mirror/"+strings.TrimPrefix(gone, "http://"), []byte(archive))
	host.Put(t, "registry/bazel_registry.json", []byte(toJSON(t, object{"mirrors": []string{host.HTTP + "/mirror"}})))
	p.lockstep(t, "lock").ok(t)

	require.NoError(t, os.RemoveAll(p.cache))
	host.Register(t, "registry", testhost.Module{Name: "oak", Version: "1.0", Source: tree{"other.c": ""}})
	assert.Contains(t, p.lockstep(t, "fetch").fails(t), "a registry must never change a version")
}

func TestRegistryWarnsOfRulesWithNoLoad(t *testing.T) {
	t.Parallel()
	p := newProject(t, registryFiles(t, testhost.New(t), map[string]registryCase{
		"oak": {manifest: oakSources, module: testhost.Module{Overlay: tree{"lib/BUILD": "cc_library()"}}},
	}))
	assert.Contains(t, p.lockstep(t, "lock").ok(t).output, "fails on Bazel 9; move to a later release, or add")
}

func TestRegistryHasSeveralPatchesInOne(t *testing.T) {
	t.Parallel()
	p := newProject(t, registryFiles(t, testhost.New(t), map[string]registryCase{"oak": {
		manifest: oakSources,
		patch:    changeOf("oak.c", "one", "two"),
		module:   testhost.Module{Patches: tree{"both.patch": changeOf("oak.c", "one", "three")}},
	}}).With(tree{"patches/second.diff": changeOf("oak.c", "two", "three")}))
	assert.Contains(t, p.lockstep(t, "lock").fails(t), "the patch oak.diff cannot be given")

	var manifest struct{ Packages map[string]object }
	require.NoError(t, json.Unmarshal([]byte(p.read(t, "versions.json")), &manifest))
	oak := withFields(manifest.Packages["oak"], object{"patches": []object{
		{"file": "oak.diff", "issue": "a test", "required": true},
		{"file": "second.diff", "issue": "a test", "required": true},
	}})
	p.write(t, tree{"versions.json": toJSON(t, object{"packages": object{"oak": oak}})})
	assert.NotContains(t, p.lockstep(t, "lock").ok(t).output, "warning")
	assert.Len(t, p.lockedModule(t)["skipped_patches"], 2)
}

// A command that fails writes nothing, so its remedy must lead to the module that it has met.
func TestRegistryPatchIsCopiedByEachCommandThatMovesAModule(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	p := newProject(t, registryFiles(t, host, map[string]registryCase{"oak": {manifest: oakSources}}))
	_, entry := serveLibrary(t, host, "oak-1.0", oakSources)
	p.write(t, tree{
		"versions.json":  toJSON(t, object{"packages": object{"oak": withFields(entry, object{"version": "1.0"})}}),
		"CMakeLists.txt": cmakeLists(fetchOnly("oak")),
	})
	p.lockstep(t, "lock").ok(t)
	// Each version's patch gives the source its own number.
	register := func(version string) {
		patches := tree{"a.patch": changeOf("oak.c", "one", version)}
		host.Register(t, "registry", testhost.Module{Name: "oak", Version: version, Source: oakSources, Patches: patches})
	}
	const flag = "--copy-registry-patches"

	register("1.0.bcr.1")
	assert.Contains(t, p.lockstep(t, "lock", "--upgrade").fails(t), "lockstep lock --upgrade "+flag+" oak")
	p.lockstep(t, "lock", "--upgrade", flag, "oak").ok(t)
	assert.Equal(t, "1.0.bcr.1", p.lockedModule(t)["version"])

	serveLibrary(t, host, "oak-2.0", oakSources)
	for _, step := range []struct{ argument, version string }{{"oak", "1.0.bcr.2"}, {"oak@2.0", "2.0"}} {
		register(step.version)
		assert.Contains(t, p.lockstep(t, "update", step.argument).fails(t), "run: the same command with "+flag)
		p.lockstep(t, "update", step.argument, flag).ok(t)
		assert.Equal(t, step.version, p.lockedModule(t)["version"])
	}
	p.lockstep(t, "check", "--locked").ok(t)
	assert.NotContains(t, p.read(t, "MODULE.bazel"), "patches")
	build := tempDir(t)
	p.configure(t, "cmake", build).ok(t)
	assert.Equal(t, oakSources.With(tree{"oak.c": "2.0\n"}), sources(t, cmakeTree(t, build, "oak")))
}

func TestRegistryPackageThatRewritesItsTree(t *testing.T) {
	t.Parallel()
	p := newProject(t, registryFiles(t, testhost.New(t), map[string]registryCase{"oak": {manifest: oakSources}}).
		With(tree{"CMakeLists.txt": cmakeLists(fetchOnly("oak"))}))
	p.lockstep(t, "lock").ok(t)
	build := tempDir(t)
	p.configure(t, "cmake", build).ok(t)
	files, _ := filepath.Glob(filepath.Join(build, "_deps", "oak*", "oak.c"))
	require.Len(t, files, 1)
	require.NoError(t, os.Remove(files[0]))

	verify := []string{"verify", "--no-bazel", "--cmake-build", build}
	assert.Contains(t, p.lockstep(t, verify...).exits(t, 1).stdout, "lockstep_package oak waive=PATTERN")
	p.replace(t, "BUILD.bazel", "registry=oak", "registry=oak waive=oak.c")
	p.lockstep(t, verify...).ok(t)
}
