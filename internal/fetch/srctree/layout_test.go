package srctree

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
)

func of(names, subdir string, prebuilt bool) lockfile.Layout {
	listing := Listing{}
	for name := range strings.FieldsSeq(names) {
		listing[name] = Item{}
	}
	return LayoutOf(fstest.MapFS{}, listing, subdir, prebuilt)
}

func TestHeaderOnly(t *testing.T) {
	for names, want := range map[string]string{
		"include/a/b.hpp include/a/Core tests/src/t.cpp docs/e.cpp": "include",
		"a.h a_test.cc examples/e.c":                                ".",
		"c/include/a.h include/b.h":                                 "c/include",
		"include/a.h src/a.cc":                                      "",
		"a.h contest.c":                                             "",
		"include/a.h cmake/config.h.in":                             "",
		"lib/a.h":                                                   "",
	} {
		assert.Equal(t, want, of(names, "c", false).IncludeDir, names)
	}
}

func TestUpstreamsBuildFile(t *testing.T) {
	tree := fstest.MapFS{
		"BUILD":        {Data: []byte(`load("@rules_cc//cc:defs.bzl", "cc_library")`)},
		"MODULE.bazel": {Data: []byte(`module(name = "alder", version = "1.0")`)},
	}
	want := lockfile.Layout{HasBuildFile: true, Uses: []string{"rules_cc"}, Module: "alder", ModuleVersion: "1.0"}
	assert.Equal(t, want, LayoutOf(tree, Listing{"include/a.h": {}}, "", false))
}

func TestLibraries(t *testing.T) {
	got := of("lib/liba.a lib/liba.so lib/libb.so lib/libb.so.1 lib/libb.so.1.2 bin/c.dll lib/c.lib lib/d.lib lib/plugins/libe.so", "", true)
	assert.Equal(t, []lockfile.Library{
		{Name: "a", Static: "lib/liba.a"},
		{Name: "b", Shared: "lib/libb.so.1"},
		{Name: "c", Shared: "bin/c.dll", Interface: "lib/c.lib"},
		{Name: "d", Static: "lib/d.lib"},
	}, got.Libraries)
}
