package wiring

import (
	"cmp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/project/plan"
)

const devExtension = `lockstep_dev_deps = use_extension("//out:extensions.bzl", "deps", dev_dependency = True)` + "\n"

// withDev returns a change that gives the packages a and b the values of dev=. An empty one is no setting.
func withDev(values ...string) func(*plan.Plan) {
	return func(p *plan.Plan) {
		for i, value := range values {
			p.Packages[i].Settings.Dev = value == "true"
			p.Packages[i].Settings.DevGiven = value != ""
		}
	}
}

// assertWires checks what becomes of a MODULE.bazel, with both kinds of line end, and that it then stays so.
func assertWires(t *testing.T, before, after string, changes ...func(*plan.Plan)) {
	t.Helper()
	for _, newline := range []string{"\n", "\r\n"} {
		for _, text := range []string{before, after} {
			wired, diagnostics := wire(map[string]string{"MODULE.bazel": strings.ReplaceAll(text, "\n", newline)}, changes...)
			require.Empty(t, diagnostics)
			assert.Equal(t, strings.ReplaceAll(after, "\n", newline), wired["MODULE.bazel"])
		}
	}
}

func TestDevImports(t *testing.T) {
	const head = "module(name = \"m\")\n\n"
	const split = extension + "use_repo(lockstep_deps, \"a\")\n\n" + devExtension + "use_repo(lockstep_dev_deps, \"b\")\n"
	allDev := devExtension + strings.Replace(imports, "lockstep_deps", "lockstep_dev_deps", 1)
	byHand := strings.Replace(extension, ")", ", dev_dependency = True)", 1) + imports
	for _, test := range []struct{ name, a, b, before, after string }{
		{name: "new", b: "true", before: head, after: head + split},
		{name: "only dev packages", a: "true", b: "true", before: head, after: head + allDev},
		{name: "the last plain package goes", a: "true", b: "true", before: split, after: allDev},
		{name: "the last dev package goes", before: head + split, after: head + extension + imports},
		{name: "all come back", before: head + allDev, after: head + extension + imports},
		{
			name:   "the folder moves as a usage goes",
			before: strings.ReplaceAll(split, "//out", "//old"),
			after:  extension + imports,
		},
		{
			name:   "a name and a comment move too",
			b:      "true",
			before: extension + "use_repo(\n    lockstep_deps,\n    \"a\",\n    mine = \"b\",  # Why.\n)\n",
			after: extension + "use_repo(\n    lockstep_deps,\n    \"a\",\n)\n\n" +
				devExtension + "use_repo(\n    lockstep_dev_deps,\n    mine = \"b\",  # Why.\n)\n",
		},
		{
			name:   "a usage that the user refers to stays",
			before: split + "inject_repo(lockstep_dev_deps, \"x\")\n",
			after: extension + imports + "\n" + devExtension +
				"use_repo(lockstep_dev_deps)\ninject_repo(lockstep_dev_deps, \"x\")\n",
		},
		{name: "the user has made all dev", before: byHand, after: byHand},
	} {
		t.Run(test.name, func(t *testing.T) { assertWires(t, test.before, test.after, withDev(test.a, test.b)) })
	}

	kept := extension + "use_repo(lockstep_deps, \"a\", \"b\")  # keep\n"
	_, diagnostics := wire(map[string]string{"MODULE.bazel": kept}, withDev("true"))
	require.Len(t, diagnostics, 1)
	assert.Contains(t, diagnostics[0].String(), "MODULE.bazel:2: error: a: the package has dev=true")
}

func TestDevBazelDeps(t *testing.T) {
	const plain = `bazel_dep(name = "cc", version = "1")` + "\n"
	const dev = `bazel_dep(name = "cc", version = "1", dev_dependency = True)` + "\n"
	const rest = extension + imports + "\n"
	for _, test := range []struct {
		name, before, after string
		onlyForDev          bool
	}{
		{name: "added for dev packages", after: dev, onlyForDev: true},
		{name: "shown once another needs it", before: dev, after: plain},
		{name: "never hidden", before: plain, after: plain, onlyForDev: true},
		{name: "kept", before: "# keep\n" + dev, after: "# keep\n" + dev},
	} {
		t.Run(test.name, func(t *testing.T) {
			assertWires(t, rest+test.before, rest+test.after, func(p *plan.Plan) {
				p.BazelDeps = []plan.BazelDep{{Module: plan.Module{Name: "cc", Version: "1"}, Dev: test.onlyForDev}}
			})
		})
	}
}

// pinned makes the package a the module of that name, at a version. Its override is not the test's concern.
func pinned(version string) func(*plan.Plan) {
	return func(p *plan.Plan) {
		p.Packages[0].Module = &plan.Module{Name: "a", Version: version}
		p.Packages[0].Trees[0].Archive = &plan.Archive{}
	}
}

func TestUsersOwnBazelDep(t *testing.T) {
	wired, _ := wire(map[string]string{"MODULE.bazel": `bazel_dep(name = "a")`}, pinned("2.0"))
	_, rest, _ := strings.Cut(wired["MODULE.bazel"], "\n")
	for _, test := range []struct{ name, version, dev, before, after string }{
		{
			name:   "older",
			before: `bazel_dep(name='a', version='1.0', repo_name='x')  # Mine.`,
			after:  `bazel_dep(name='a', version="2.0", repo_name='x')  # Mine.`,
		},
		{name: "a revision of the release", before: `bazel_dep(name = "a", version = "2.0.bcr.3")`},
		{name: "no version is known", version: "0.0.0", before: `bazel_dep(name = "a", version = "1.0")`},
		{name: "kept", dev: "true", before: `bazel_dep(name = "a", version = "1.0")  # keep`},
		{name: "a current constant", before: "V = \"2.0\"\nbazel_dep(name = \"a\", version = V)"},
		{name: "dev by hand", before: `bazel_dep(name = "a", dev_dependency = True)`},
		{
			name:   "dev",
			dev:    "true",
			before: `bazel_dep(name = "a", version = "1.0", repo_name = "x")`,
			after:  `bazel_dep(name = "a", version = "2.0", dev_dependency = True, repo_name = "x")`,
		},
		{
			name:   "dev on several lines",
			dev:    "true",
			before: "bazel_dep(\n  name = \"a\",\n  version = \"1.0\",  # keep\n)",
			after:  "bazel_dep(\n  name = \"a\",\n  version = \"1.0\",  # keep\n  dev_dependency = True,\n)",
		},
		{
			name:   "no longer dev",
			dev:    "false",
			before: "bazel_dep(\n  name = \"a\",  # Mine.\n  dev_dependency = True,\n)",
			after:  "bazel_dep(\n  name = \"a\",  # Mine.\n)",
		},
		{
			name:   "no longer dev, and first",
			dev:    "false",
			before: `bazel_dep(dev_dependency = True, name = "a")`,
			after:  `bazel_dep(name = "a")`,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			after := cmp.Or(test.after, test.before)
			assertWires(t, test.before+"\n"+rest, after+"\n"+rest, pinned(cmp.Or(test.version, "2.0")), withDev(test.dev))
		})
	}

	stale := "V = \"1.0\"\nbazel_dep(name = \"a\", version = V)\n"
	_, diagnostics := wire(map[string]string{"MODULE.bazel": stale}, pinned("2.0"))
	require.Len(t, diagnostics, 1)
	assert.Contains(t, diagnostics[0].String(), "MODULE.bazel:2: warning: a: the project's users get this version")
}
