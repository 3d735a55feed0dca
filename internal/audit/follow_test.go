package audit

import (
	"testing"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestAValueThatAUserMayOverride(t *testing.T) {
	runProjectCases(t, []projectCase{
		{
			name: "by a variable",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": `set(ref v1)
set(wish ${MY_REF})
if(NOT wish STREQUAL "")
set(ref ${wish})
endif()
` + clone("${ref}"),
			},
			want: "agree",
		},
		{
			name: "by the environment",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": `set(ref v1)
if(DEFINED ENV{REF})
set(ref $ENV{REF})
endif()
` + clone("${ref}"),
			},
			want: "agree",
		},
		{
			name: "by an empty cache entry",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": `set(ref v1)
set(MY_REF "" CACHE STRING "")
if(MY_REF)
set(ref ${MY_REF})
endif()
` + clone("${ref}"),
			},
			want: "agree",
		},
		{
			name: "by another declaration",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": either(declare("b URL ${X}"), clone("v1")),
			},
			want: "agree",
		},
		{
			name: "in a function for the project's users, behind an include guard",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": `if(NOT TARGET once)
add_library(once INTERFACE)
set(ref v1)
endif()
function(get)
if(MY_REF)
set(ref ${MY_REF})
endif()
` + clone("${ref}") + "endfunction()",
			},
			want: "agree",
		},
		{
			name: "but an option is no setting",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": `set(ref v1)
option(OLD "" OFF)
if(OLD)
set(ref v0)
endif()
` + clone("${ref}"),
			},
			want: "unknown",
		},
		{
			name: "nor is the platform",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": `set(ref v1)
if(WIN32)
set(ref v0)
endif()
` + clone("${ref}"),
			},
			want: "unknown",
		},
		{
			name: "nor a program's output",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": `set(ref v1)
execute_process(COMMAND x OUTPUT_VARIABLE OUT)
if(OUT)
set(ref ${OUT})
endif()
` + clone("${ref}"),
			},
			want: "unknown",
		},
		{
			name: "nor a package's variable",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": `set(ref v1)
find_package(Qt)
if(QT_IS_OLD)
set(ref v0)
endif()
` + clone("${ref}"),
			},
			want: "unknown",
		},
		{
			name: "nor one that a file sets out of sight",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": `set(ref v1)
include(${WHAT})
if(OLD)
set(ref v0)
endif()
` + clone("${ref}"),
				"old.cmake": `set(OLD ON)`,
			},
			want: "unknown",
		},
		{
			name: "and a version that only the user has stays unknown",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": clone("v1${SUFFIX}"),
			},
			want: "unknown",
		},
	})
}

func TestFilesThatOnlyCMakeLeadsTo(t *testing.T) {
	runProjectCases(t, []projectCase{
		{
			name: "a template of any name",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": `set(V v2)
configure_file(stub.tpl dl/CMakeLists.txt)`,
				"stub.tpl": clone("@V@"),
			},
			want: "differ",
		},
		{
			name: "a folder that Bazel ignores",
			files: testhost.Tree{
				"WORKSPACE":        tag("v1", ""),
				".bazelignore":     `cmake`,
				"CMakeLists.txt":   `include(cmake/deps.cmake)`,
				"cmake/deps.cmake": clone("v2"),
			},
			want: "differ",
		},
		{
			name: "but not an excluded one",
			files: testhost.Tree{
				"WORKSPACE":        tag("v1", ""),
				"BUILD":            `# gazelle:exclude cmake`,
				"CMakeLists.txt":   `include(cmake/deps.cmake)`,
				"cmake/deps.cmake": clone("v2"),
			},
			want: "Bazel only",
		},
	})
}

func TestOtherWaysToFetch(t *testing.T) {
	runProjectCases(t, []projectCase{
		{
			name: "a header that CMake downloads",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": `file(DOWNLOAD <REPO>/releases/download/v2/fmt.h fmt.h)`,
			},
			want: "differ",
		},
		{
			name: "an archive with another hash",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", `sha256 = "ab"`),
				"CMakeLists.txt": `file(DOWNLOAD <REPO>/archive/v1.zip a.zip EXPECTED_HASH SHA256=cd)`,
			},
			want: "differ",
		},
		{
			name: "a program is no dependency",
			files: testhost.Tree{
				"WORKSPACE":      `http_file(name = "a", url = "<REPO>/releases/download/v1/tool")`,
				"CMakeLists.txt": `file(DOWNLOAD <REPO>/releases/download/v2/tool.exe tool.exe)`,
			},
			want: "",
		},
		{
			name: "http_file",
			files: testhost.Tree{
				"WORKSPACE":      `http_file(name = "a", urls = ["<REPO>/releases/download/v1/fmt.h"])`,
				"CMakeLists.txt": clone("v2"),
			},
			want: "differ",
		},
		{
			name: "binaries of the same release",
			files: testhost.Tree{
				"WORKSPACE":      archive("a", "<REPO>/releases/download/v1/fmt-1-linux-x86_64.zip", ""),
				"CMakeLists.txt": clone("v1"),
			},
			want: "unknown",
		},
		{
			name: "an unknown command can differ",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": `get_it(NAME b GIT_REPOSITORY <REPO> GIT_TAG v2)`,
			},
			want: "differ",
		},
		{
			name: "but not agree",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": `get_it(b URL <REPO>/archive/v1.zip)`,
			},
			want: "unknown",
		},
		{
			name: "an unknown function for mirrors can differ",
			files: testhost.Tree{
				"WORKSPACE":      `http_archive(name = "a", urls = mirrors("<REPO>/archive/v2.zip"))`,
				"CMakeLists.txt": clone("v1"),
			},
			want: "differ",
		},
		{
			name: "but cannot agree",
			files: testhost.Tree{
				"WORKSPACE":      `http_archive(name = "a", urls = mirrors("<REPO>/archive/v1.zip"))`,
				"CMakeLists.txt": clone("v1"),
			},
			want: "unknown",
		},
		{
			name: "an extension's tag",
			files: testhost.Tree{
				"MODULE.bazel": `deps = use_extension("@x//:e.bzl", "deps")
deps.http_archive(name = "a", url = "<REPO>/archive/v2.zip")`,
				"CMakeLists.txt": clone("v1"),
			},
			want: "differ",
		},
		{
			name: "a table in JSON",
			files: testhost.Tree{
				"BUILD":     "",
				"deps.json": `{"a": {"urls": ["<REPO>/archive/v1.zip"]}}`,
				"e.bzl": `def _impl(ctx):
  for name, row in json.decode(ctx.read(ctx.path(Label("//:deps.json")))).items():
    http_archive(name = name, **row)
e = module_extension(_impl)`,
				"CMakeLists.txt": clone("v1"),
			},
			want: "agree",
		},
	})
}

// ownRule defines the rule get, which downloads a version of <REPO> and then runs a statement.
func ownRule(statement string) string {
	return `load("@bazel_tools//tools/build_defs/repo:utils.bzl", "patch")
load("@other//:x.bzl", "fix")
def _impl(ctx):
  ctx.download_and_extract("<REPO>/archive/%s.zip" % ctx.attr.version)
  ctx.file("BUILD.bazel", "")
  ` + statement + `
get = repository_rule(_impl, attrs = {"version": attr.string(), "patches": attr.label_list()})`
}

func TestTheProjectsOwnRule(t *testing.T) {
	runProjectCases(t, []projectCase{
		{
			name: "that only downloads",
			files: testhost.Tree{
				"get.bzl": ownRule(`[ctx.patch(p, 1) for p in ctx.attr.patches]`),
				"WORKSPACE": `load(":get.bzl", "get")
get(name = "a", version = "v1")`,
				"CMakeLists.txt": clone("v1"),
			},
			want: "agree",
		},
		{
			name: "that patches",
			files: testhost.Tree{
				"get.bzl": ownRule(`[ctx.patch(p, 1) for p in ctx.attr.patches]`),
				"WORKSPACE": `load(":get.bzl", "get")
get(name = "a", version = "v1", patches = ["//:a.patch"])`,
				"CMakeLists.txt": clone("v1"),
			},
			want: "differ",
		},
		{
			name: "that patches as CMake does",
			files: testhost.Tree{
				"get.bzl": ownRule(`patch(ctx)`),
				"WORKSPACE": `load(":get.bzl", "get")
get(name = "a", version = "v1", patches = ["//:a.patch"])`,
				"CMakeLists.txt": clone("v1 <P>/a.patch"),
			},
			want: "agree",
		},
		{
			name: "that may patch",
			files: testhost.Tree{
				"get.bzl": ownRule(`if ctx.os.name == "mac": ctx.patch("//:a.patch", 1)`),
				"WORKSPACE": `load(":get.bzl", "get")
get(name = "a", version = "v1")`,
				"CMakeLists.txt": clone("v1"),
			},
			want: "unknown",
		},
		{
			name: "that runs a program",
			files: testhost.Tree{
				"get.bzl": ownRule(`ctx.execute(["./fix"])`),
				"WORKSPACE": `load(":get.bzl", "get")
get(name = "a", version = "v1")`,
				"CMakeLists.txt": clone("v1"),
			},
			want: "unknown",
		},
		{
			name: "that writes a source file",
			files: testhost.Tree{
				"get.bzl": ownRule(`ctx.file("config.h", "")`),
				"WORKSPACE": `load(":get.bzl", "get")
get(name = "a", version = "v1")`,
				"CMakeLists.txt": clone("v1"),
			},
			want: "unknown",
		},
		{
			name: "that takes too long to follow",
			files: testhost.Tree{
				"get.bzl": ownRule(`[a for a in range(9999) for b in range(9999) if False]`),
				"WORKSPACE": `load(":get.bzl", "get")
get(name = "a", url = "<REPO>/archive/v1.zip")
http_archive(name = "c", url = "https://github.com/acme/alder/archive/v1.zip")`,
				"CMakeLists.txt": clone("v1") + "CPMAddPackage(gh:acme/alder@1)",
			},
			want: "agree, unknown",
		},
		{
			name: "that hands on its context",
			files: testhost.Tree{
				"get.bzl": ownRule(`fix(ctx)`),
				"WORKSPACE": `load(":get.bzl", "get")
get(name = "a", version = "v1")`,
				"CMakeLists.txt": clone("v1"),
			},
			want: "unknown",
		},
	})
}

func TestNoPinVanishes(t *testing.T) {
	runProjectCases(t, []projectCase{
		{
			name: "unknown arguments beside a folder",
			files: testhost.Tree{
				"CMakeLists.txt": `FetchContent_Declare(b ${ARGS} SOURCE_DIR x)`,
			},
			want: "unknown",
		},
		{
			name: "a clone by hand",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": `execute_process(COMMAND git clone <REPO> x)`,
			},
			want: "unknown, CMakeLists.txt:1",
		},
		{
			name: "CMake code in a string",
			files: testhost.Tree{
				"CMakeLists.txt": `file(WRITE a/CMakeLists.txt "Get(a GIT_REPOSITORY <REPO>)")`,
			},
			want: "CMakeLists.txt:1",
		},
		{
			name: "another version beside one that agrees",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", "") + `sdk(["<REPO>/archive/v2.zip"], 1)`,
				"CMakeLists.txt": clone("v1"),
			},
			want: "unknown, WORKSPACE:2",
		},
		{
			name: "a download of which nothing is known",
			files: testhost.Tree{
				"CMakeLists.txt": `file(DOWNLOAD ${U} ${F})`,
			},
			want: "CMakeLists.txt:1",
		},
		{
			name: "a table from another repository",
			files: testhost.Tree{
				"WORKSPACE": `load("@x//:t.bzl", "T")
[http_archive(**row) for row in T]`,
			},
			want: "WORKSPACE:2",
		},
		{
			name: "a macro that makes its own URL",
			files: testhost.Tree{
				"WORKSPACE": `load("@x//:g.bzl", "hub")
hub(name = "b", commit = "<1>")`,
				"CMakeLists.txt": clone("v1"),
			},
			want: "unknown",
		},
		{
			name: "a nested workspace that CMake builds",
			files: testhost.Tree{
				"MODULE.bazel":         "module(name = 'x')",
				"CMakeLists.txt":       "add_subdirectory(cc)\nadd_subdirectory(plain)",
				"cc/WORKSPACE":         tag("v1", ""),
				"cc/CMakeLists.txt":    "",
				"plain/WORKSPACE":      "",
				"plain/CMakeLists.txt": "",
				"other/WORKSPACE":      tag("v1", ""),
				"other/CMakeLists.txt": "",
			},
			want: "cc",
		},
		{
			name: "but prose is no pin",
			files: testhost.Tree{
				"WORKSPACE": `"""See <REPO>/archive/v1.zip"""
# <REPO>.git`,
				"CMakeLists.txt": `message(<REPO>.git)
set(help "Get it from <REPO>.git first")`,
			},
			want: "",
		},
	})
}
