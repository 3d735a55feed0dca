package wiring

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// wire returns the files after an update for the repositories a and b.
func wire(files map[string]string) (map[string]string, resolver.Diagnostics) {
	fsys := fstest.MapFS{}
	for name, text := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	p := &plan.Plan{Out: "out"}
	for _, repo := range []string{"a", "b"} {
		pkg := &plan.Package{Package: resolver.Package{Name: repo}, Repo: repo}
		pkg.Trees = []*plan.Tree{{Package: pkg, Repo: repo}}
		p.Packages = append(p.Packages, pkg)
	}
	var diagnostics resolver.Diagnostics
	wired := map[string]string{}
	for _, file := range Update(workspace.Open(fsys), p, &diagnostics).Files {
		wired[file.Path] = string(file.Content)
	}
	return wired, diagnostics
}

const (
	extension = `lockstep_deps = use_extension("//out:extensions.bzl", "deps")` + "\n"
	imports   = "use_repo(\n    lockstep_deps,\n    \"a\",\n    \"b\",\n)\n"
	load      = `load("//out:deps.bzl", "lockstep_deps")` + "\n"
)

func TestUpdate(t *testing.T) {
	const untidy = "module( name='é' )   # mine\n"
	crlf := func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") }
	for name, test := range map[string]struct{ file, before, after string }{
		"empty":            {"MODULE.bazel", "", extension + imports},
		"untidy":           {"MODULE.bazel", untidy, untidy + "\n" + extension + imports},
		"no final newline": {"MODULE.bazel", "x = 1", "x = 1\n\n" + extension + imports},
		"from Windows":     {"MODULE.bazel", crlf(untidy + extension + "use_repo(lockstep_deps, \"gone\")\n"), crlf(untidy + extension + imports)},
		"no use_repo":      {"MODULE.bazel", extension + untidy, extension + imports + untidy},
		"current":          {"MODULE.bazel", extension + "use_repo(lockstep_deps,'b','a')\n", extension + "use_repo(lockstep_deps,'b','a')\n"},
		"kept argument": {
			"MODULE.bazel",
			extension + "# Why.\nuse_repo(\n    lockstep_deps,\n    \"gone\",\n    \"kept\",  # keep\n    mine = \"a\",\n)  # So.\n",
			extension + "# Why.\nuse_repo(\n    lockstep_deps,\n    \"b\",\n    \"kept\",  # keep\n    mine = \"a\",\n)  # So.\n",
		},
		"kept call":     {"MODULE.bazel", extension + "use_repo(lockstep_deps, \"gone\")  # keep\n", extension + "use_repo(lockstep_deps, \"gone\")  # keep\n"},
		"other name":    {"MODULE.bazel", strings.ReplaceAll(extension, "lockstep_deps", "x"), strings.ReplaceAll(extension+imports, "lockstep_deps", "x")},
		"moved":         {"MODULE.bazel", strings.Replace(extension, "//out", "//old", 1) + imports, extension + imports},
		"other's":       {"MODULE.bazel", "x = use_extension('//my:extensions.bzl', 'deps')\n", "x = use_extension('//my:extensions.bzl', 'deps')\n\n" + extension + imports},
		"new workspace": {"WORKSPACE", untidy, untidy + "\n" + load + "\nlockstep_deps()\n"},
		"no call":       {"WORKSPACE.bazel", load + untidy, load + "\nlockstep_deps()\n" + untidy},
		"no load":       {"WORKSPACE", "lockstep_deps()\n" + untidy, load + "\nlockstep_deps()\n" + untidy},
		"alias":         {"WORKSPACE", "load('//old:deps.bzl', x = 'lockstep_deps')\nx()\n", "load(\"//out:deps.bzl\", x = 'lockstep_deps')\nx()\n"},
	} {
		t.Run(name, func(t *testing.T) {
			for _, before := range []string{test.before, test.after} {
				wired, diagnostics := wire(map[string]string{test.file: before})
				if strings.HasPrefix(before, "\ufeff") {
					require.Len(t, diagnostics, 1)
					assert.Contains(t, diagnostics[0].String(), "MODULE.bazel:1: warning: Bazel cannot read a byte-order mark")
				} else {
					require.Empty(t, diagnostics)
				}
				assert.Equal(t, map[string]string{test.file: test.after}, wired)
			}
		})
	}
}

func TestIncludedFile(t *testing.T) {
	const root = "include(\"//deps:cc.MODULE.bazel\")\n"
	wired, _ := wire(map[string]string{"MODULE.bazel": root, "deps/cc.MODULE.bazel": extension})
	assert.Equal(t, map[string]string{"MODULE.bazel": root, "deps/cc.MODULE.bazel": extension + imports}, wired)
}

func TestNameClashes(t *testing.T) {
	for text, clashes := range map[string]bool{
		`bazel_dep(name = "a")`:                   true,
		`bazel_dep(name = "x", repo_name = "a")`:  true,
		`bazel_dep(name = "a", repo_name = "x")`:  false,
		`bazel_dep(name = "a", repo_name = None)`: false,
		`use_repo(other, "a")`:                    true,
		`http_archive(name = "b")`:                true,
		`other.tag(name = "a")`:                   false,
		`bazel_dep(name = "a")` + "\n" + extension + `use_repo(lockstep_deps, mine = "a")`: false,
	} {
		_, diagnostics := wire(map[string]string{"MODULE.bazel": text})
		assert.Equal(t, clashes, diagnostics.HasErrors(), text)
	}
	_, diagnostics := wire(map[string]string{"WORKSPACE": "\nmaybe(http_archive, name = 'a')"})
	require.Len(t, diagnostics, 1)
	assert.Contains(t, diagnostics[0].String(), `WORKSPACE:2: error: a: this declares the repository "a"`)
}
