package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// A comparison is the output of "verify --compile --json".
type comparison struct {
	OK    bool
	Trees []struct{ Build, Package, Verdict string }

	Compile struct {
		BuildType string `json:"build_type"`
		Mode      string
		Packages  []struct {
			Name, Verdict string
			Sources       int `json:"equal_sources"`
			Users         int `json:"equal_users"`
		}
		Findings []struct {
			Package, File, Kind, Cause, Waiver string
			Line                               int
			Sources                            []struct{ Package, File string }
		}
		NotCompared []struct {
			Package, Reason string
			Fails           bool
		} `json:"not_compared"`
	}
}

func parseComparison(t *testing.T, r result) comparison {
	t.Helper()
	var c comparison
	require.NoError(t, json.Unmarshal([]byte(r.stdout), &c), r.output)
	return c
}

// summary returns a line for a package's verdict, and one for each of its findings and gaps.
func (c comparison) summary(pkg string) string {
	var text strings.Builder
	for _, p := range c.Compile.Packages {
		if p.Name == pkg {
			fmt.Fprintf(&text, "%s, with %d equal sources and %d users\n", p.Verdict, p.Sources, p.Users)
		}
	}
	for _, f := range c.Compile.Findings {
		if f.Package == pkg {
			fmt.Fprintf(&text, "%s in %d: %s:%d: %s", f.Kind, len(f.Sources), f.File, f.Line, f.Cause)
			if f.Waiver != "" {
				fmt.Fprintf(&text, " (%s)", f.Waiver)
			}
			text.WriteString("\n")
		}
	}
	for _, gap := range c.Compile.NotCompared {
		if gap.Package == pkg {
			// What follows a colon is the message of another program.
			reason, _, _ := strings.Cut(gap.Reason, ":")
			fmt.Fprintf(&text, "not compared, fails=%t: %s\n", gap.Fails, reason)
		}
	}
	return text.String()
}

// compileProject makes a project of testdata/compile.txtar, in which each folder but app/ is a package.
// It returns the summary that each package's file "want" holds.
func compileProject(t *testing.T) (*project, map[string]string) {
	packages := map[string]tree{}
	for name, text := range readTxtar(t, "compile.txtar") {
		key, file, _ := strings.Cut(name, "/")
		packages[key] = tree{file: text}.With(packages[key])
	}
	files := packages["app"]
	delete(packages, "app")
	host := testhost.New(t)
	manifest := object{}
	wants := map[string]string{}
	for key, sources := range packages {
		wants[key] = sources["want"]
		sources["CMakeLists.txt"] = "cmake_minimum_required(VERSION 3.24)\n" + sources["CMakeLists.txt"]
		if rules, ok := sources["BUILD.bazel"]; ok {
			sources["BUILD.bazel"] = `load("@rules_cc//cc:defs.bzl", "cc_library", "cc_test")` + "\n" +
				`package(default_visibility = ["//visibility:public"])` + "\n" + rules
		}
		entry, _ := serveLibrary(t, host, key, sources)
		manifest[key] = withFields(entry, object{"bundled": true})
	}
	files["cpmfile.json"] = toJSON(t, manifest)
	keys := strings.Join(slices.Sorted(maps.Keys(manifest)), " ")
	files["CMakeLists.txt"] = strings.Replace(files["CMakeLists.txt"], "@KEYS@", keys, 1)
	p := newBazelProject(t, files)
	p.lockstep(t, "lock").ok(t)
	p.lockstep(t, "targets", "translated").ok(t)
	return p, wants
}

// verifyCompile runs "verify --compile" with the shared Bazel server.
func (p *project) verifyCompile(t *testing.T, build string, m mode, args ...string) result {
	own, bazelFlags := args, []string(nil)
	if i := slices.Index(args, "--"); i >= 0 {
		own, bazelFlags = args[:i], args[i+1:]
	}
	return p.verify(t, slices.Concat([]string{"--compile", "--cmake-build", build}, own,
		[]string{"--", fixedPath, "--repository_cache="}, m.flags, bazelFlags)...)
}

// All the cases are packages of one project. CMake has only configured it, and Bazel has built nothing.
func TestVerifyCompile(t *testing.T) {
	p, wants := compileProject(t)
	build := tempDir(t)
	p.configure(t, "cmake", build, "-DCMAKE_BUILD_TYPE=Release").ok(t)
	check := func(t *testing.T, r result) {
		c := parseComparison(t, r.exits(t, 1))
		assert.False(t, c.OK)
		assert.Equal(t, "Release opt", c.Compile.BuildType+" "+c.Compile.Mode)
		for key, want := range wants {
			assert.Equal(t, want, c.summary(key), key)
		}
		for _, tree := range c.Trees {
			assert.Equal(t, "ok", tree.Verdict, tree)
		}
		assert.Equal(t, 1, strings.Count(r.output, "warning: no standard is chosen"), r.output)
		assert.Contains(t, r.output, "warning: waived: the waiver covers nothing")
	}
	for _, m := range variantsToRun(modes) {
		t.Run(m.name, func(t *testing.T) { check(t, p.verifyCompile(t, build, m, "--json")) })
	}

	t.Run("leaves no trace in the project", func(t *testing.T) {
		links, err := filepath.Glob(filepath.Join(p.dir, "bazel-*"))
		require.NoError(t, err)
		assert.Empty(t, links)
	})
	t.Run("as text, with parameter files", func(t *testing.T) {
		r := p.verifyCompile(t, build, bzlmod, "--", "--features=compiler_param_file").exits(t, 1)
		assert.Contains(t, r.stdout, `FAIL compile: define: a.c:3: CMake defines FAST, and Bazel does not
       CMake sees a.c:3: int a = 1;
       Bazel sees a.c:5: int a = 2;
       in a.c, b.c
       Give Bazel's rule -DFAST, or take it out of CMake's build.
`)
		assert.Contains(t, r.stdout, "ok   compile: alike: the same for 3 sources\n")
		assert.Regexp(t, `comparing sources: [1-9]\d* of `, r.output)
	})
	t.Run("after CMake's files change", func(t *testing.T) {
		p.replace(t, "CMakeLists.txt", "# more", "target_compile_definitions(alike PRIVATE USED=2)")
		c := parseComparison(t, p.verifyCompile(t, build, bzlmod, "--json"))
		assert.Contains(t, c.summary("alike"), "CMake defines USED=2, and Bazel defines USED\n")
		p.replace(t, "CMakeLists.txt", "target_compile_definitions(alike PRIVATE USED=2)", "# more")
	})
	t.Run("with a rule of the project that Bazel cannot analyse", func(t *testing.T) {
		p.replace(t, "BUILD.bazel", `deps = ["@ingroup"]`, `deps = ["@ingroup", "@absent"]`)
		c := parseComparison(t, p.verifyCompile(t, build, bzlmod, "--json"))
		assert.Contains(t, c.summary("ingroup"), "fails=true: the project's sources that may include it cannot be read")
		p.replace(t, "BUILD.bazel", `deps = ["@ingroup", "@absent"]`, `deps = ["@ingroup"]`)
	})
	t.Run("with a flag that Bazel refuses", func(t *testing.T) {
		assert.Contains(t, p.verifyCompile(t, build, bzlmod, "--", "--no_such_flag").exits(t, 2).output, "--no_such_flag")
	})
	if *runAll {
		t.Run("with several build types", func(t *testing.T) {
			build := tempDir(t)
			p.configure(t, "cmake4", build, "-GNinja Multi-Config").ok(t)
			c := parseComparison(t, p.verifyCompile(t, build, bzlmod, "--json", "--", "-c", "opt"))
			assert.Equal(t, "Release opt", c.Compile.BuildType+" "+c.Compile.Mode)
			assert.Equal(t, wants["translated"], c.summary("translated"))
			c = parseComparison(t, p.verifyCompile(t, build, bzlmod, "--json"))
			assert.Equal(t, "Debug dbg", c.Compile.BuildType+" "+c.Compile.Mode)
			assert.Equal(t, wants["translated"], c.summary("translated"))
		})
	}
}

// The manifest's own tool fetches for CMake here, and the package is a module in Bazel.
func TestVerifyCompileWithFetchContent(t *testing.T) {
	const load = `load("@rules_cc//cc:defs.bzl", "cc_library")` + "\n"
	_, rowan := serveLibrary(t, testhost.New(t), "rowan", tree{
		"MODULE.bazel":   `module(name = "rowan")` + "\n" + `bazel_dep(name = "rules_cc", version = "0.1.5")`,
		"BUILD.bazel":    load + `cc_library(name = "rowan", srcs = ["a.c"])`,
		"CMakeLists.txt": "if(NOT EMPTY)\n  add_library(rowan a.c)\nendif()\n",
		"a.c":            "#include <assert.h>\nvoid a(int x) { assert(x); }\n",
		// These are for a copy of the folder, and no part of the package.
		"nested/MODULE.bazel": "",
		"nested/BUILD.bazel":  load + `cc_library(name = "rowan", srcs = ["absent.c"])`,
	})
	p := newBazelProject(t, tree{
		"versions.json": toJSON(t, object{"packages": object{"rowan": rowan}}),
		"BUILD.bazel":   "# gazelle:lockstep_package rowan module=rowan\n",
		"CMakeLists.txt": fmt.Sprintf(`cmake_minimum_required(VERSION 3.24)
project(user C)
include(FetchContent)
FetchContent_Declare(rowan URL %s)
FetchContent_MakeAvailable(rowan)`, rowan["url"]),
	})
	p.lockstep(t, "lock").ok(t)
	build := tempDir(t)
	p.configure(t, "cmake", build).ok(t)
	assert.Contains(t, p.verifyCompile(t, build, bzlmod).ok(t).stdout, "ok   compile: rowan: the same for 1 source\n")

	p.write(t, tree{".bazelrc": "build:release -c opt\n"})
	report := p.verifyCompile(t, build, bzlmod, "--", "--config=release").exits(t, 1).stdout
	assert.Contains(t, report, "Bazel's mode is opt")
	assert.Contains(t, report, "a.c:2: Bazel defines NDEBUG, and CMake does not")
	assert.Contains(t, report, "CMake has no build type")

	p.configure(t, "cmake", build, "-DEMPTY=ON").ok(t)
	assert.Contains(t, p.verifyCompile(t, build, bzlmod).exits(t, 1).stdout, "CMake compiles none of its sources")

	p.write(t, tree{"CMakeLists.txt": "message(FATAL_ERROR broken)"})
	assert.Contains(t, p.verifyCompile(t, build, bzlmod).exits(t, 2).output, "CMake cannot configure")
}
