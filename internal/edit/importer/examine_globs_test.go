package importer

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func treeWithSubpackage(t *testing.T) (string, fs.FS) {
	dir := t.TempDir()
	testhost.Tree{"BUILD": "", "include/a.h": "", "extra/b/BUILD.bazel": "", "extra/b/c/d.c": ""}.Write(t, dir)
	return dir, os.DirFS(dir)
}

func TestChangeWithoutSubpackages(t *testing.T) {
	const takes = `would take extra/b/c/d.c; add "extra/b/**" to its exclude`
	const mayTake = "may take extra/b/c/d.c"
	_, tree := treeWithSubpackage(t)
	for name, c := range map[string]struct{ text, want string }{
		"no glob":                {`cc_library(name = "a", hdrs = ["include/a.h"])`, ""},
		"another folder":         {`glob(["include/**"])`, ""},
		"another suffix":         {`glob(["**/*.h"])`, ""},
		"too shallow":            {`glob(["*/*", "extra/*/BUILD*"])`, ""},
		"braces are plain":       {`glob(["**/*.{c,h}"])`, ""},
		"a match":                {"\nglob(include = ['**/*.c'])", "line 2 of that " + takes},
		"the remedy":             {`glob(["**"], exclude = ["extra/b/**"], exclude_directories = 0)`, ""},
		"too small an exclude":   {`glob(["**"], ["extra/b/*"])`, takes},
		"a folder":               {`glob(["extra/*"], exclude_directories = 0)`, "would take extra/b;"},
		"variables":              {"A = ['*.c']\nB = A + ['*.h']\nglob(B + A)", ""},
		"a variable that fits":   {"A = '**/*.c'\nglob([A])", takes},
		"a list that grows":      {"A = ['*.c']\nB = A\nB.append('**')\nglob(A)", mayTake},
		"a sum of strings":       {`glob(["extra" + "/**"])`, mayTake},
		"a loop's variable":      {"A = '*.c'\n[glob([A]) for A in ['**']]", mayTake},
		"unknown, with remedy":   {`glob([d + "/**" for d in D], exclude = E + ["extra/b/**"])`, ""},
		"an unknown exclude":     {`glob(["**"], exclude = E)`, takes},
		"unpacked arguments":     {`glob(**A)`, "whether the glob on line 1 would"},
		"another name":           {"[f(['**']) for f in [glob]]", "cannot tell whether"},
		"Bazel's own rules":      {"load('@rules_cc//cc:defs.bzl', 'cc_library')\ncc_library(name = 'a')", ""},
		"a loaded constant":      {"load('@//:a.bzl', 'A')\ncc_library(copts = [A.format(1)])", ""},
		"a macro":                {"load('@//:a.bzl', 'm')\nm()", "m() would then take more files; if not, `BY HAND`"},
		"a struct's macro":       {"load('@//:a.bzl', 's')\ns.m()", "its call of s.m()"},
		"a label":                {`alias(actual = "//extra/b:x")`, "names //extra/b:x"},
		"a visibility":           {`alias(visibility = ["//extra/b:__pkg__"])`, ""},
		"a file with bad syntax": {"glob(", "cannot read"},
	} {
		t.Run(name, func(t *testing.T) {
			got := changeWithoutSubpackages([]byte(c.text), tree, "BY HAND")
			assert.Equal(t, c.want == "", got == "", got)
			assert.Contains(t, got, c.want)
		})
	}
}

func TestGlobThroughALink(t *testing.T) {
	dir, tree := treeWithSubpackage(t)
	require.NoError(t, os.Symlink("../extra", filepath.Join(dir, "include", "more")))
	require.NoError(t, os.Symlink(".", filepath.Join(dir, "self")))
	assert.Contains(t, changeWithoutSubpackages([]byte(`glob(["include/**"])`), tree, ""), `add "include/more/b/**"`)
}
