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

// wire returns the files after an update for the repositories a and b, with some changes to that plan.
func wire(files map[string]string, changes ...func(*plan.Plan)) (map[string]string, resolver.Diagnostics) {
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
	for _, change := range changes {
		change(p)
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
	for _, test := range []struct{ name, file, before, after string }{
		{
			name:   "empty",
			file:   "MODULE.bazel",
			before: "",
			after:  extension + imports,
		},
		{
			name:   "untidy",
			file:   "MODULE.bazel",
			before: untidy,
			after:  untidy + "\n" + extension + imports,
		},
		{
			name:   "no final newline",
			file:   "MODULE.bazel",
			before: "x = 1",
			after:  "x = 1\n\n" + extension + imports,
		},
		{
			name:   "from Windows",
			file:   "MODULE.bazel",
			before: crlf(untidy + extension + "use_repo(lockstep_deps, \"gone\")\n"),
			after:  crlf(untidy + extension + imports),
		},
		{
			name:   "no use_repo",
			file:   "MODULE.bazel",
			before: extension + untidy,
			after:  extension + imports + untidy,
		},
		{
			name:   "current",
			file:   "MODULE.bazel",
			before: extension + "use_repo(lockstep_deps,'b','a')\n",
			after:  extension + "use_repo(lockstep_deps,'b','a')\n",
		},
		{
			name: "kept argument",
			file: "MODULE.bazel",
			before: extension + `# Why.
use_repo(
    lockstep_deps,
    "gone",
    "kept",  # keep
    mine = "a",
)  # So.
`,
			after: extension + `# Why.
use_repo(
    lockstep_deps,
    "b",
    "kept",  # keep
    mine = "a",
)  # So.
`,
		},
		{
			name:   "kept call",
			file:   "MODULE.bazel",
			before: extension + "use_repo(lockstep_deps, \"gone\")  # keep\n",
			after:  extension + "use_repo(lockstep_deps, \"gone\")  # keep\n",
		},
		{
			name:   "other name",
			file:   "MODULE.bazel",
			before: strings.ReplaceAll(extension, "lockstep_deps", "x"),
			after:  strings.ReplaceAll(extension+imports, "lockstep_deps", "x"),
		},
		{
			name:   "moved",
			file:   "MODULE.bazel",
			before: strings.Replace(extension, "//out", "//old", 1) + imports,
			after:  extension + imports,
		},
		{
			name:   "other's",
			file:   "MODULE.bazel",
			before: "x = use_extension('//my:extensions.bzl', 'deps')\n",
			after:  "x = use_extension('//my:extensions.bzl', 'deps')\n\n" + extension + imports,
		},
		{
			name:   "new workspace",
			file:   "WORKSPACE",
			before: untidy,
			after:  untidy + "\n" + load + "\nlockstep_deps()\n",
		},
		{
			name:   "no call",
			file:   "WORKSPACE.bazel",
			before: load + untidy,
			after:  load + "\nlockstep_deps()\n" + untidy,
		},
		{
			name:   "no load",
			file:   "WORKSPACE",
			before: "lockstep_deps()\n" + untidy,
			after:  load + "\nlockstep_deps()\n" + untidy,
		},
		{
			name:   "alias",
			file:   "WORKSPACE",
			before: "load('//old:deps.bzl', x = 'lockstep_deps')\nx()\n",
			after:  "load(\"//out:deps.bzl\", x = 'lockstep_deps')\nx()\n",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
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
	for _, test := range []struct {
		name, text string
		clashes    bool
	}{
		{
			name:    "module of that name",
			text:    `bazel_dep(name = "a")`,
			clashes: true,
		},
		{
			name:    "module renamed to it",
			text:    `bazel_dep(name = "x", repo_name = "a")`,
			clashes: true,
		},
		{
			name:    "module renamed from it",
			text:    `bazel_dep(name = "a", repo_name = "x")`,
			clashes: false,
		},
		{
			name:    "module with no repository name",
			text:    `bazel_dep(name = "a", repo_name = None)`,
			clashes: false,
		},
		{
			name:    "import from another extension",
			text:    `use_repo(other, "a")`,
			clashes: true,
		},
		{
			name:    "repository rule",
			text:    `http_archive(name = "b")`,
			clashes: true,
		},
		{
			name:    "tag of an extension",
			text:    `other.tag(name = "a")`,
			clashes: false,
		},
		{
			name:    "package imported under another name",
			text:    `bazel_dep(name = "a")` + "\n" + extension + `use_repo(lockstep_deps, mine = "a")`,
			clashes: false,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			_, diagnostics := wire(map[string]string{"MODULE.bazel": test.text})
			assert.Equal(t, test.clashes, diagnostics.HasErrors(), test.text)
		})
	}
	_, diagnostics := wire(map[string]string{"WORKSPACE": "\nmaybe(http_archive, name = 'a')"})
	require.Len(t, diagnostics, 1)
	assert.Contains(t, diagnostics[0].String(), `WORKSPACE:2: error: a: this declares the repository "a"`)
}
