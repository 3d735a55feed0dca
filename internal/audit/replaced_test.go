package audit

import (
	"testing"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestADeclarationThatIsReplaced(t *testing.T) {
	inCMake := func(before string) testhost.Tree {
		return testhost.Tree{"WORKSPACE": tag("v1", ""), "CMakeLists.txt": before + "\n" + clone("v1")}
	}
	inBazelrc := func(line string) testhost.Tree {
		return testhost.Tree{"MODULE.bazel": module("1.0"), ".bazelrc": line, "CMakeLists.txt": clone("1.0")}
	}
	runProjectCases(t, []projectCase{
		{name: "by FetchContent's folder", files: inCMake("set(FETCHCONTENT_SOURCE_DIR_B /src/b)"), want: "unknown"},
		{name: "by CPM's folder", files: inCMake("set(CPM_b_SOURCE ${CMAKE_BINARY_DIR}/b)"), want: "unknown"},
		{name: "but not by another's", files: inCMake("set(FETCHCONTENT_SOURCE_DIR_C /src/c)"), want: "agree"},
		{name: "nor an empty one", files: inCMake(`set(FETCHCONTENT_SOURCE_DIR_B "" CACHE PATH "")`), want: "agree"},
		{
			name:  "nor one that a user gives",
			files: inCMake("if(MINE)\nset(FETCHCONTENT_SOURCE_DIR_B ${MINE}/b)\nendif()"),
			want:  "agree",
		},
		{name: "by a module's override", files: inBazelrc("common --override_module=fmt=/src"), want: "unknown"},
		{name: "by a repository's", files: inBazelrc("build -c opt --override_repository fmt+=/src"), want: "unknown"},
		{name: "but not in a config", files: inBazelrc("build:mine --override_module=fmt=/src"), want: "agree"},
		{name: "nor in a comment", files: inBazelrc("build -c opt # --override_module=fmt=/src"), want: "agree"},
		{
			name: "by override_repo",
			files: testhost.Tree{
				"MODULE.bazel":   `override_repo(use_extension("//:e.bzl", "e"), a = "mine")`,
				"e.bzl":          "def _e(ctx):\n  " + tag("v1", "") + "e = module_extension(implementation = _e)",
				"CMakeLists.txt": clone("v1"),
			},
			want: "unknown",
		},
	})
}

func TestAVariableThatIsReplaced(t *testing.T) {
	after := func(command string) testhost.Tree {
		return testhost.Tree{
			"WORKSPACE":      tag("v1", ""),
			"CMakeLists.txt": "set(V v1 CACHE STRING doc)\n" + command + "\n" + clone("${V}"),
		}
	}
	runProjectCases(t, []projectCase{
		{name: "in the cache", files: after("set_property(CACHE V PROPERTY VALUE v2)"), want: "differ"},
		{name: "by appending", files: after("set_property(CACHE V APPEND_STRING PROPERTY VALUE .1)"), want: "unknown"},
		{name: "but not by its choices", files: after("set_property(CACHE V PROPERTY STRINGS v2)"), want: "agree"},
		{name: "by evaluated code", files: after(`cmake_language(EVAL CODE "set(V v2)")`), want: "unknown"},
		{name: "but not if that reads it", files: after(`cmake_language(EVAL CODE "set(W \${V})")`), want: "agree"},
	})
}

func TestOneNameTwiceInWorkspace(t *testing.T) {
	const load = "load('@x//:y.bzl', 'maybe')\n"
	maybe := func(version string) string {
		return "maybe(http_archive, name = 'a', url = '<REPO>/archive/" + version + ".zip')\n"
	}
	against := func(version, text string) testhost.Tree {
		return testhost.Tree{"WORKSPACE": load + text, "CMakeLists.txt": clone(version)}
	}
	// afterMacro has v1 in a macro, under a condition, and then a maybe() of v2.
	afterMacro := func(condition string) testhost.Tree {
		macro := testhost.Tree{"d.bzl": "def deps():\n  if " + condition + ":\n    " + tag("v1", "")}
		return against("v1", "load('//:d.bzl', 'deps')\ndeps()\n"+maybe("v2")).With(macro)
	}
	runProjectCases(t, []projectCase{
		{name: "the last wins", files: against("v2", tag("v1", "")+tag("v2", "")), want: "agree"},
		{name: "so the first is no match", files: against("v1", tag("v1", "")+tag("v2", "")), want: "differ"},
		{name: "but not after a load", files: against("v1", tag("v1", "")+load+tag("v2", "")), want: "agree"},
		{name: "the first maybe wins", files: against("v1", maybe("v1")+maybe("v2")), want: "agree"},
		{name: "but not over a plain rule", files: against("v2", maybe("v1")+tag("v2", "")), want: "agree"},
		{name: "as does existing_rule", files: afterMacro("not native.existing_rule('a')"), want: "agree"},
		{name: "and existing_rules", files: afterMacro("'a' not in native.existing_rules()"), want: "agree"},
		{name: "but no other condition", files: afterMacro("native.other()"), want: "differ"},
	})
}
