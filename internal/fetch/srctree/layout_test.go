package srctree

import (
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
)

func layoutOfNames(names, subdir string, prebuilt bool) lockfile.Layout {
	listing := Listing{}
	for name := range strings.FieldsSeq(names) {
		listing[name] = Item{}
	}
	return LayoutOf(fstest.MapFS{}, listing, subdir, prebuilt)
}

func TestHeaderOnly(t *testing.T) {
	for _, c := range []struct{ name, files, includeDir string }{
		{"sources only in tests and docs", "include/a/b.hpp include/a/Core tests/src/t.cpp docs/e.cpp", "include"},
		{"a header at the root", "a.h a_test.cc examples/e.c", "."},
		{"the subfolder comes first", "c/include/a.h include/b.h", "c/include"},
		{"a source to compile", "include/a.h src/a.cc", ""},
		{"a source whose name ends in test", "a.h contest.c", ""},
		{"a header's template", "include/a.h cmake/config.h.in", ""},
		{"headers in an unusual folder", "lib/a.h", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			assert.Equal(t, c.includeDir, layoutOfNames(c.files, "c", false).IncludeDir)
		})
	}
}

func TestUpstreamsBuildFile(t *testing.T) {
	tree := fstest.MapFS{
		"BUILD":        {Data: []byte(`load("@rules_cc//cc:defs.bzl", "cc_library")`)},
		"MODULE.bazel": {Data: []byte(`module(name = "alder", version = "1.0")`)},
	}
	want := lockfile.Layout{HasBuildFile: true, Uses: []string{"rules_cc"}, Module: "alder", ModuleVersion: "1.0"}
	want.CCRules = lockfile.LoadedCCRules
	assert.Equal(t, want, LayoutOf(tree, Listing{"include/a.h": {}}, "", false))
}

func TestHowATreeGetsItsCCRules(t *testing.T) {
	const load = `load("@rules_cc//cc:defs.bzl", "cc_library")` + "\n"
	for _, c := range []struct {
		name, file, text string
		want             lockfile.CCRules
	}{
		{"a rule in a comment", "BUILD", "# cc_library(name = 'a')", lockfile.NoCCRules},
		{"a broken file", "sub/BUILD", "cc_library(", lockfile.NoCCRules},
		{"a macro of the same name", "BUILD", "load(':a.bzl', cc_library = 'mine')\ncc_library()", lockfile.NoCCRules},
		{"a load", "BUILD", load + "cc_library()", lockfile.LoadedCCRules},
		{"a load in a macro's file", "a.bzl", load, lockfile.LoadedCCRules},
		{"a load of another rule", "BUILD", load + "cc_test()", lockfile.UnloadedCCRules},
		{"a call in a comprehension", "sub/BUILD.bazel", "[objc_library() for _ in []]", lockfile.UnloadedCCRules},
		{"a file in git's folder", ".git/BUILD", "cc_library()", lockfile.NoCCRules},
		{"native in a macro", "sub/a.bzl", "def f():\n  native.cc_library()", lockfile.NativeCCRules},
	} {
		t.Run(c.name, func(t *testing.T) {
			tree := fstest.MapFS{"BUILD": {}}
			tree[c.file] = &fstest.MapFile{Data: []byte(c.text)}
			layout := LayoutOf(tree, Listing{}, "", false)
			assert.Equal(t, c.want, layout.CCRules)
			assert.Equal(t, c.want != lockfile.NoCCRules, slices.Contains(layout.Uses, "rules_cc"))
		})
	}
}

func TestLibraries(t *testing.T) {
	const files = `
		lib/liba.a lib/liba.so
		lib/libb.so lib/libb.so.1 lib/libb.so.1.2
		bin/c.dll lib/c.lib
		lib/d.lib
		lib/plugins/libe.so`
	got := layoutOfNames(files, "", true)
	assert.Equal(t, []lockfile.Library{
		{Name: "a", Static: "lib/liba.a"},
		{Name: "b", Shared: "lib/libb.so.1"},
		{Name: "c", Shared: "bin/c.dll", Interface: "lib/c.lib"},
		{Name: "d", Static: "lib/d.lib"},
	}, got.Libraries)
}
