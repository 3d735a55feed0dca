package pins

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

type files = map[string]string

// scan describes a project's pins, one a line. In its files, <REPO> is a repository's URL.
func scan(project files) string {
	fsys := fstest.MapFS{"p/fix.patch": {Data: []byte("--- a/x\n+++ b/x\n@@ -1 +1 @@\n-old\n+new\n")}}
	for name, text := range project {
		fsys[name] = &fstest.MapFile{Data: []byte(strings.ReplaceAll(text, "<REPO>", "https://github.com/acme/alder"))}
	}
	var diagnostics resolver.Diagnostics
	var lines []string
	for _, p := range Scan(workspace.Open(fsys), settings.Settings{}, &diagnostics).Pins {
		line := fmt.Sprintf("%s %s %s", p.Pos, strings.TrimPrefix(p.Upstream(), "github.com/"), p.ShortVersion())
		for _, patch := range p.Patches {
			line += fmt.Sprintf(" -p%d %s", patch.Strip, patch.File)
		}
		if p.Shadowed() {
			line += " ignored"
		}
		lines = append(lines, strings.Join(strings.Fields(strings.Join([]string{line, p.Hash.String(), p.Doubt, p.PatchDoubt}, " ")), " "))
	}
	for _, d := range diagnostics {
		lines = append(lines, fmt.Sprintf("%s %s", d.Pos, d.Severity))
	}
	return strings.Join(lines, "\n")
}

const loadHTTP = `load("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")` + "\n"

func TestBazelForms(t *testing.T) {
	for name, test := range map[string]struct {
		files files
		want  string
	}{
		"http_archive": {
			files{"WORKSPACE": loadHTTP + `http_archive(name = "a", urls = ["https://cache.example/a.zip", "<REPO>/archive/v1.zip"], integrity = "sha256-q80=",
				patches = ["@//p:fix.patch"], patch_args = ["-p1"])`},
			"WORKSPACE:2 acme/alder v1 -p1 p/fix.patch SHA256=abcd",
		},
		"git_repository under another name": {
			files{"WORKSPACE.bazel": `load("@bazel_tools//tools/build_defs/repo:git.bzl", clone = "new_git_repository")` + "\n" + `clone(name = "a", remote = "<REPO>.git", tag = "v1")`},
			"WORKSPACE.bazel:2 acme/alder v1",
		},
		"maybe": {
			files{"WORKSPACE": loadHTTP + `load("@bazel_tools//tools/build_defs/repo:utils.bzl", "maybe")
http_archive(name = "a", url = "<REPO>/archive/v1.zip")
maybe(http_archive, "a", url = "<REPO>/archive/v2.zip")`},
			"WORKSPACE:3 acme/alder v1\nWORKSPACE:4 acme/alder v2 ignored",
		},
		"maybe with keywords": {
			files{"WORKSPACE": loadHTTP + `load("@bazel_tools//tools/build_defs/repo:utils.bzl", "maybe")
maybe(name = "a", repo_rule = http_archive, url = "<REPO>/archive/v1.zip")`},
			"WORKSPACE:3 acme/alder v1",
		},
		"use_repo_rule": {
			files{"MODULE.bazel": `get = use_repo_rule("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")` + "\n" + `get(name = "a", url = "<REPO>/archive/v1.zip")`},
			"MODULE.bazel:2 acme/alder v1",
		},
		"a wrapper in a file that nothing loads": {
			files{
				"b/wrap.bzl": loadHTTP + "def github(repo, tag, **kwargs):\n  http_archive(url = \"https://github.com/%s/archive/%s.zip\" % (repo, tag), **kwargs)",
				"b/deps.bzl": "load(\"//b:wrap.bzl\", \"github\")\ndef deps():\n  github(\"acme/alder\", \"v1\", name = \"a\")",
			},
			"b/deps.bzl:3 acme/alder v1",
		},
		"a wrapper that nothing calls": {files{"w.bzl": loadHTTP + "def w(name, url):\n  http_archive(name = name, url = url)"}, ""},
		"a table in a module extension": {
			files{
				"table.bzl": `TABLE = {"alder": dict(version = "1"), "birch": dict(version = "2")}`,
				"ext.bzl": loadHTTP + `load(":table.bzl", "TABLE")
def _impl(ctx):
  for name, row in TABLE.items():
    http_archive(name = name, url = "https://github.com/acme/{}/archive/v{version}.zip".format(name, **row))
ext = module_extension(implementation = _impl)`,
			},
			"ext.bzl:5 acme/alder v1\next.bzl:5 acme/birch v2",
		},
		"a version from another repository": {
			files{"WORKSPACE": loadHTTP + `load("@x//:v.bzl", "V")` + "\n" + `http_archive(name = "a", url = "<REPO>/archive/" + V + ".zip")`},
			"WORKSPACE:3 acme/alder ? cannot evaluate V",
		},
		"patch_cmds": {
			files{"WORKSPACE": `http_archive(name = "a", url = "<REPO>/archive/v1.zip", patch_cmds = ["rm x"])`},
			"WORKSPACE:1 acme/alder v1 patch_cmds may change the tree",
		},
		"the project's own repository rule": {
			files{"r.bzl": "get = repository_rule(implementation = None)\ndef deps():\n  get(name = \"a\", urls = [\"<REPO>/archive/v1.zip\"])"},
			"r.bzl:3 acme/alder v1 it is not one of Bazel's own rules, so what it does to the tree is not known",
		},
		"bazel_dep": {
			files{"MODULE.bazel": "bazel_dep(name = \"fmt\", version = \"1.2.bcr.1\")\nbazel_dep(name = \"rules_x\", version = \"3\")"},
			"MODULE.bazel:1 fmtlib/fmt 1.2\nMODULE.bazel:2 module/rules_x 3",
		},
		"single_version_override in an included file": {
			files{
				"MODULE.bazel":     "module(name = \"me\")\nbazel_dep(name = \"fmt\", version = \"1\")\ninclude(\"//p:o.MODULE.bazel\")",
				"p/o.MODULE.bazel": `single_version_override(module_name = "fmt", version = "2", patches = ["@me//p:fix.patch"], patch_strip = 1)`,
			},
			"p/o.MODULE.bazel:1 fmtlib/fmt 2 -p1 p/fix.patch",
		},
		"archive_override": {
			files{"MODULE.bazel": "archive_override(module_name = \"fmt\", urls = \"<REPO>/archive/v2.zip\")\nbazel_dep(name = \"fmt\", version = \"1\")"},
			"MODULE.bazel:1 acme/alder v2",
		},
		"git_override": {
			files{"MODULE.bazel": "bazel_dep(name = \"a\")\ngit_override(module_name = \"a\", remote = \"<REPO>\", commit = \"abcdef12\")"},
			"MODULE.bazel:2 acme/alder abcdef12",
		},
		"local_path_override": {
			files{"MODULE.bazel": "bazel_dep(name = \"fmt\", version = \"1\")\nlocal_path_override(module_name = \"fmt\", path = \"x\")"},
			"MODULE.bazel:2 fmtlib/fmt ? local_path_override names no single revision",
		},
		"another module's file":         {files{"p/z.MODULE.bazel": "module(name = \"z\")\nbazel_dep(name = \"fmt\", version = \"1\")"}, ""},
		"a nested workspace":            {files{"MODULE.bazel": "", "demo/MODULE.bazel": `bazel_dep(name = "fmt", version = "1")`}, ""},
		"the one workspace in a folder": {files{"src/MODULE.bazel": `bazel_dep(name = "fmt", version = "1")`}, "src/MODULE.bazel:1 fmtlib/fmt 1"},
		"a generated file":              {files{"d.bzl": output.Header + `http_archive(name = "a", url = "<REPO>/archive/v1.zip")`}, ""},
		"a broken file":                 {files{"WORKSPACE": "\nhttp_archive(]", "other.bzl": "(]"}, "WORKSPACE:2 warning"},
	} {
		assert.Equal(t, test.want, scan(test.files), name)
	}
}

func TestCMakeForms(t *testing.T) {
	for text, want := range map[string]string{
		`fetchcontent_declare(a GIT_REPOSITORY <REPO>.git GIT_TAG v1 EXCLUDE_FROM_ALL SYSTEM)`: "1 acme/alder v1",
		`FetchContent_Declare(a GIT_REPOSITORY <REPO>)`:                                        "1 acme/alder master",
		`FetchContent_Populate(a URL [[<REPO>/archive/v1.zip]] URL_MD5 AB)`:                    "1 acme/alder v1 MD5=ab",
		`EXTERNALPROJECT_ADD(a URL "<REPO>/archive/v1.zip" URL_HASH SHA1=ab CMAKE_ARGS ${X})`:  "1 acme/alder v1 SHA1=ab",
		"#[[\nFetchContent_Declare(a GIT_REPOSITORY <REPO>)\n]]":                               "",
		"FetchContent_Declare(a SOURCE_DIR x)\nFetchContent_Populate(a)":                       "",
		`FetchContent_Declare(a GIT_REPOSITORY <REPO> GIT_TAG ${TAG})`:                         "1 acme/alder ? cannot evaluate ${TAG}",
		`FetchContent_Declare(a URL file://${CMAKE_SOURCE_DIR}/a-1.zip)`:                       "",
		`FetchContent_Declare(a URL ${URL})`:                                                   "1 unknown/a ? cannot evaluate ${URL}",
		`FetchContent_Declare(a GIT_REPOSITORY <REPO> GIT_TAG v1 ${MORE})`:                     "1 acme/alder v1 cannot evaluate ${MORE}",
		`ExternalProject_Add(a SVN_REPOSITORY <REPO>)`:                                         "1 unknown/a ? it is fetched by neither git nor a URL",

		"FetchContent_Declare(a GIT_REPOSITORY <REPO> GIT_TAG v1)\nFetchContent_Declare(A GIT_REPOSITORY <REPO> GIT_TAG v2)": "1 acme/alder v1\n2 acme/alder v2 ignored",
		`function(AddPackage)
  cmake_parse_arguments(ARG "" "NAME;TAG" "" ${ARGN})
  FetchContent_Declare(${ARG_NAME} GIT_REPOSITORY https://github.com/acme/${ARG_NAME} GIT_TAG ${ARG_TAG})
endfunction()
AddPackage(NAME alder TAG v1)`: "5 acme/alder v1",
		"function(unused name url)\nFetchContent_Declare(${name} URL ${url})\nendfunction()": "",

		`ExternalProject_Add(a URL <REPO>/archive/v1.zip PATCH_COMMAND patch -Np2 < ${CMAKE_SOURCE_DIR}/p/fix.patch || true)`:                                 "1 acme/alder v1 -p2 p/fix.patch",
		`ExternalProject_Add(a URL <REPO>/archive/v1.zip PATCH_COMMAND git checkout . COMMAND ${GIT_EXECUTABLE} apply ${CMAKE_CURRENT_LIST_DIR}/p/fix.patch)`: "1 acme/alder v1 -p1 p/fix.patch",
		`ExternalProject_Add(a URL <REPO>/archive/v1.zip PATCH_COMMAND sed -i s/a/b/ x)`:                                                                      "1 acme/alder v1 its PATCH_COMMAND runs sed, which may change the tree",
		`ExternalProject_Add(a URL <REPO>/archive/v1.zip PATCH_COMMAND git apply -R ${CMAKE_SOURCE_DIR}/p/fix.patch)`:                                         "1 acme/alder v1 its PATCH_COMMAND runs git, which may change the tree",
		`ExternalProject_Add(a URL <REPO>/archive/v1.zip PATCH_COMMAND git apply ${CMAKE_SOURCE_DIR}/gone.patch)`:                                             "1 acme/alder v1 the patch gone.patch is not a file of this project",

		`CPMAddPackage("gh:acme/alder@1.2")`:                                            "1 acme/alder v1.2",
		`CPMAddPackage("gl:acme/alder@1.2#r12")`:                                        "1 gitlab.com/acme/alder r12",
		`CPMAddPackage("bb:acme/alder#r12@1.2")`:                                        "1 bitbucket.org/acme/alder r12",
		`CPMAddPackage("git@github.com:acme/alder.git@1")`:                              "1 acme/alder v1",
		`CPMAddPackage("https://example.org/alder-1.2.zip#SHA256=ab")`:                  "1 example.org/alder 1.2 SHA256=ab",
		`CPMAddPackage(URI gh:acme/alder@1 PATCHES p/fix.patch OPTIONS "A B")`:          "1 acme/alder v1 -p1 p/fix.patch",
		`CPMFindPackage(NAME a VERSION 1 GITHUB_REPOSITORY acme/alder GIT_TAG r1)`:      "1 acme/alder r1",
		`rapids_cpm_find(a 1.2 GLOBAL_TARGETS a::a CPM_ARGS GIT_REPOSITORY <REPO>)`:     "1 acme/alder v1.2",
		`AddPackage(NAME a REPO acme/alder VERSION v1 HASH ab)`:                         "1 acme/alder v1 SHA512=ab",
		`AddPackage(NAME a REPO acme/alder VERSION 1 TAG r%VERSION% ARTIFACT a.zip)`:    "1 acme/alder r1",
		`AddPackage(NAME a GIT_HOST git.example REPO acme/alder VERSION 1 SHA abcdef1)`: "1 git.example/acme/alder abcdef1",
		`AddCIPackage(PACKAGE a NAME a REPO acme/alder VERSION 1.2)`:                    "1 acme/alder v1.2",
		`CPM_AddModule("a" GIT_REPOSITORY "<REPO>" GIT_TAG "1.0" USE_EXISTING_VER ON)`:  "1 acme/alder 1.0",

		"CPMDeclarePackage(alder VERSION 2 GITHUB_REPOSITORY acme/alder)\nCPMAddPackage(gh:acme/alder@1)": "1 acme/alder v2\n2 acme/alder v1 ignored",
		"\nCPMAddPackage(": "2 warning",
	} {
		assert.Equal(t, want, strings.ReplaceAll(scan(files{"CMakeLists.txt": text}), "CMakeLists.txt:", ""), text)
	}
}

func TestCMakeFiles(t *testing.T) {
	assert.Equal(t, "c/CMakeLists.txt.in:1 acme/alder v1", scan(files{
		"CMakeLists.txt":      "set(TAG v1)\nconfigure_file(c/CMakeLists.txt.in dl/CMakeLists.txt @ONLY)",
		"c/CMakeLists.txt.in": "ExternalProject_Add(a GIT_REPOSITORY <REPO> GIT_TAG @TAG@)",
	}))
	assert.Equal(t, "a.cmake.in:1 acme/alder ? cannot evaluate ${TAG}", scan(files{
		"a.cmake.in": "ExternalProject_Add(a GIT_REPOSITORY <REPO> GIT_TAG v1.@TAG@)",
	}), "a template that nothing is seen to fill in")
	assert.Equal(t, "CMakeLists.txt:1 acme/alder master", scan(files{
		"CMakeLists.txt":             "AddPackage(NAME a REPO acme/alder VERSION 1)\nAddJsonPackage(b)",
		"CMakeModules/CPMUtil.cmake": "# sha sha git_version\nfunction(AddPackage)\nCPMAddPackage(NAME ${N} URL ${U})\nendfunction()",
	}), "in an old CPMUtil, VERSION picks no source")
	assert.Equal(t, ".gitmodules:1 acme/alder ? git's index, which holds a submodule's commit, is missing or lacks it", scan(files{
		".gitmodules":      "[submodule \"a\"]\npath = a\nurl = <REPO>",
		"a/CMakeLists.txt": "CPMAddPackage(gh:acme/birch@1)",
	}))
}
