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

// files are the texts of a project's files, by path.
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
		line += " " + p.Hash.String() + " " + p.Doubt + " " + p.PatchDoubt
		lines = append(lines, strings.Join(strings.Fields(line), " "))
	}
	for _, d := range diagnostics {
		lines = append(lines, fmt.Sprintf("%s %s", d.Pos, d.Severity))
	}
	return strings.Join(lines, "\n")
}

// A scanCase is a project, and what scan says of it.
type scanCase struct {
	name  string
	files files
	want  string
}

func runScanCases(t *testing.T, cases []scanCase) {
	for _, test := range cases {
		t.Run(test.name, func(t *testing.T) { assert.Equal(t, test.want, scan(test.files)) })
	}
}

const loadHTTP = `load("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")`

func TestBazelForms(t *testing.T) {
	runScanCases(t, []scanCase{
		{
			name: "http_archive",
			files: files{"WORKSPACE": loadHTTP + `
http_archive(name = "a", urls = ["https://cache.example/a.zip", "<REPO>/archive/v1.zip"], integrity = "sha256-q80=",
  patches = ["@//p:fix.patch"], patch_args = ["-p1"])`},
			want: "WORKSPACE:2 acme/alder v1 -p1 p/fix.patch SHA256=abcd",
		},
		{
			name: "git_repository under another name",
			files: files{"WORKSPACE.bazel": `load("@bazel_tools//tools/build_defs/repo:git.bzl", clone = "new_git_repository")
clone(name = "a", remote = "<REPO>.git", tag = "v1")`},
			want: "WORKSPACE.bazel:2 acme/alder v1",
		},
		{
			name: "maybe",
			files: files{"WORKSPACE": loadHTTP + `
load("@bazel_tools//tools/build_defs/repo:utils.bzl", "maybe")
http_archive(name = "a", url = "<REPO>/archive/v1.zip")
maybe(http_archive, "a", url = "<REPO>/archive/v2.zip")`},
			want: "WORKSPACE:3 acme/alder v1\nWORKSPACE:4 acme/alder v2 ignored",
		},
		{
			name: "maybe with keywords",
			files: files{"WORKSPACE": loadHTTP + `
load("@bazel_tools//tools/build_defs/repo:utils.bzl", "maybe")
maybe(name = "a", repo_rule = http_archive, url = "<REPO>/archive/v1.zip")`},
			want: "WORKSPACE:3 acme/alder v1",
		},
		{
			name: "use_repo_rule",
			files: files{"MODULE.bazel": `get = use_repo_rule("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")
get(name = "a", url = "<REPO>/archive/v1.zip")`},
			want: "MODULE.bazel:2 acme/alder v1",
		},
		{
			name: "a wrapper in a file that nothing loads",
			files: files{
				"b/wrap.bzl": loadHTTP + `
def github(repo, tag, **kwargs):
  http_archive(url = "https://github.com/%s/archive/%s.zip" % (repo, tag), **kwargs)`,
				"b/deps.bzl": `load("//b:wrap.bzl", "github")
def deps():
  github("acme/alder", "v1", name = "a")`,
			},
			want: "b/deps.bzl:3 acme/alder v1",
		},
		{
			name: "a wrapper that nothing calls",
			files: files{"w.bzl": loadHTTP + `
def w(name, url):
  http_archive(name = name, url = url)`},
			want: "",
		},
		{
			name: "a table in a module extension",
			files: files{
				"table.bzl": `TABLE = {"alder": dict(version = "1"), "birch": dict(version = "2")}`,
				"ext.bzl": loadHTTP + `
load(":table.bzl", "TABLE")
def _impl(ctx):
  for name, row in TABLE.items():
    http_archive(name = name, url = "https://github.com/acme/{}/archive/v{version}.zip".format(name, **row))
ext = module_extension(implementation = _impl)`,
			},
			want: "ext.bzl:5 acme/alder v1\next.bzl:5 acme/birch v2",
		},
		{
			name: "a version from another repository",
			files: files{"WORKSPACE": loadHTTP + `
load("@x//:v.bzl", "V")
http_archive(name = "a", url = "<REPO>/archive/" + V + ".zip")`},
			want: "WORKSPACE:3 acme/alder ? cannot evaluate V",
		},
		{
			name:  "patch_cmds",
			files: files{"WORKSPACE": `http_archive(name = "a", url = "<REPO>/archive/v1.zip", patch_cmds = ["rm x"])`},
			want:  "WORKSPACE:1 acme/alder v1 patch_cmds may change the tree",
		},
		{
			name: "the project's own repository rule",
			files: files{"r.bzl": `get = repository_rule(implementation = None)
def deps():
  get(name = "a", urls = ["<REPO>/archive/v1.zip"])`},
			want: "r.bzl:3 acme/alder v1 it is not one of Bazel's own rules, so what it does to the tree is not known",
		},
		{
			name: "bazel_dep",
			files: files{"MODULE.bazel": `bazel_dep(name = "fmt", version = "1.2.bcr.1")
bazel_dep(name = "rules_x", version = "3")`},
			want: "MODULE.bazel:1 fmtlib/fmt 1.2\nMODULE.bazel:2 module/rules_x 3",
		},
		{
			name: "single_version_override in an included file",
			files: files{
				"MODULE.bazel": `module(name = "me")
bazel_dep(name = "fmt", version = "1")
include("//p:o.MODULE.bazel")`,
				"p/o.MODULE.bazel": `single_version_override(module_name = "fmt", version = "2",
  patches = ["@me//p:fix.patch"], patch_strip = 1)`,
			},
			want: "p/o.MODULE.bazel:1 fmtlib/fmt 2 -p1 p/fix.patch",
		},
		{
			name: "archive_override",
			files: files{"MODULE.bazel": `archive_override(module_name = "fmt", urls = "<REPO>/archive/v2.zip")
bazel_dep(name = "fmt", version = "1")`},
			want: "MODULE.bazel:1 acme/alder v2",
		},
		{
			name: "git_override",
			files: files{"MODULE.bazel": `bazel_dep(name = "a")
git_override(module_name = "a", remote = "<REPO>", commit = "abcdef12")`},
			want: "MODULE.bazel:2 acme/alder abcdef12",
		},
		{
			name: "local_path_override",
			files: files{"MODULE.bazel": `bazel_dep(name = "fmt", version = "1")
local_path_override(module_name = "fmt", path = "x")`},
			want: "MODULE.bazel:2 fmtlib/fmt ? local_path_override names no single revision",
		},
		{
			name: "another module's file",
			files: files{"p/z.MODULE.bazel": `module(name = "z")
bazel_dep(name = "fmt", version = "1")`},
			want: "",
		},
		{
			name:  "a nested workspace",
			files: files{"MODULE.bazel": "", "demo/MODULE.bazel": `bazel_dep(name = "fmt", version = "1")`},
			want:  "",
		},
		{
			name:  "the one workspace in a folder",
			files: files{"src/MODULE.bazel": `bazel_dep(name = "fmt", version = "1")`},
			want:  "src/MODULE.bazel:1 fmtlib/fmt 1",
		},
		{
			name:  "a generated file",
			files: files{"d.bzl": output.Header + `http_archive(name = "a", url = "<REPO>/archive/v1.zip")`},
			want:  "",
		},
		{
			name: "a broken file",
			files: files{"other.bzl": "(]", "WORKSPACE": `
http_archive(]`},
			want: "WORKSPACE:2 warning",
		},
	})
}

func TestCMakeForms(t *testing.T) {
	const patchedBy = "ExternalProject_Add(a URL <REPO>/archive/v1.zip PATCH_COMMAND "
	for _, test := range []struct {
		name string
		// cmake is the root CMakeLists.txt, whose name want leaves out.
		cmake, want string
	}{
		{
			name:  "a command in lower case, with bare keywords",
			cmake: `fetchcontent_declare(a GIT_REPOSITORY <REPO>.git GIT_TAG v1 EXCLUDE_FROM_ALL SYSTEM)`,
			want:  "1 acme/alder v1",
		},
		{
			name:  "a clone with no tag",
			cmake: `FetchContent_Declare(a GIT_REPOSITORY <REPO>)`,
			want:  "1 acme/alder master",
		},
		{
			name:  "a bracket argument and URL_MD5",
			cmake: `FetchContent_Populate(a URL [[<REPO>/archive/v1.zip]] URL_MD5 AB)`,
			want:  "1 acme/alder v1 MD5=ab",
		},
		{
			name:  "a command in upper case, with unknown CMAKE_ARGS",
			cmake: `EXTERNALPROJECT_ADD(a URL "<REPO>/archive/v1.zip" URL_HASH SHA1=ab CMAKE_ARGS ${X})`,
			want:  "1 acme/alder v1 SHA1=ab",
		},
		{
			name: "a bracket comment",
			cmake: `#[[
FetchContent_Declare(a GIT_REPOSITORY <REPO>)
]]`,
			want: "",
		},
		{
			name: "a local folder",
			cmake: `FetchContent_Declare(a SOURCE_DIR x)
FetchContent_Populate(a)`,
			want: "",
		},
		{
			name:  "an unknown tag",
			cmake: `FetchContent_Declare(a GIT_REPOSITORY <REPO> GIT_TAG ${TAG})`,
			want:  "1 acme/alder ? cannot evaluate ${TAG}",
		},
		{
			name:  "the project's own archive",
			cmake: `FetchContent_Declare(a URL file://${CMAKE_SOURCE_DIR}/a-1.zip)`,
			want:  "",
		},
		{
			name:  "an unknown URL",
			cmake: `FetchContent_Declare(a URL ${URL})`,
			want:  "1 unknown/a ? cannot evaluate ${URL}",
		},
		{
			name:  "an unknown argument in a keyword's place",
			cmake: `FetchContent_Declare(a GIT_REPOSITORY <REPO> GIT_TAG v1 ${MORE})`,
			want:  "1 acme/alder v1 cannot evaluate ${MORE}",
		},
		{
			name:  "Subversion",
			cmake: `ExternalProject_Add(a SVN_REPOSITORY <REPO>)`,
			want:  "1 unknown/a ? it is fetched by neither git nor a URL",
		},
		{
			name: "a second declaration of a name",
			cmake: `FetchContent_Declare(a GIT_REPOSITORY <REPO> GIT_TAG v1)
FetchContent_Declare(A GIT_REPOSITORY <REPO> GIT_TAG v2)`,
			want: "1 acme/alder v1\n2 acme/alder v2 ignored",
		},
		{
			name: "the project's own AddPackage",
			cmake: `function(AddPackage)
  cmake_parse_arguments(ARG "" "NAME;TAG" "" ${ARGN})
  FetchContent_Declare(${ARG_NAME} GIT_REPOSITORY https://github.com/acme/${ARG_NAME} GIT_TAG ${ARG_TAG})
endfunction()
AddPackage(NAME alder TAG v1)`,
			want: "5 acme/alder v1",
		},
		{
			name: "a wrapper that nothing calls",
			cmake: `function(unused name url)
FetchContent_Declare(${name} URL ${url})
endfunction()`,
			want: "",
		},
		{
			name:  "patch reads its standard input",
			cmake: patchedBy + `patch -Np2 < ${CMAKE_SOURCE_DIR}/p/fix.patch || true)`,
			want:  "1 acme/alder v1 -p2 p/fix.patch",
		},
		{
			name:  "git apply after a reset",
			cmake: patchedBy + `git checkout . COMMAND ${GIT_EXECUTABLE} apply ${CMAKE_CURRENT_LIST_DIR}/p/fix.patch)`,
			want:  "1 acme/alder v1 -p1 p/fix.patch",
		},
		{
			name:  "a PATCH_COMMAND that applies no patch",
			cmake: patchedBy + `sed -i s/a/b/ x)`,
			want:  "1 acme/alder v1 its PATCH_COMMAND runs sed, which may change the tree",
		},
		{
			name:  "a reversed patch",
			cmake: patchedBy + `git apply -R ${CMAKE_SOURCE_DIR}/p/fix.patch)`,
			want:  "1 acme/alder v1 its PATCH_COMMAND runs git, which may change the tree",
		},
		{
			name:  "a missing patch",
			cmake: patchedBy + `git apply ${CMAKE_SOURCE_DIR}/gone.patch)`,
			want:  "1 acme/alder v1 the patch gone.patch is not a file of this project",
		},
		{
			name:  "CPM's shorthand for GitHub",
			cmake: `CPMAddPackage("gh:acme/alder@1.2")`,
			want:  "1 acme/alder v1.2",
		},
		{
			name:  "CPM's shorthand for GitLab, with a version and then a tag",
			cmake: `CPMAddPackage("gl:acme/alder@1.2#r12")`,
			want:  "1 gitlab.com/acme/alder r12",
		},
		{
			name:  "CPM's shorthand for Bitbucket, with a tag and then a version",
			cmake: `CPMAddPackage("bb:acme/alder#r12@1.2")`,
			want:  "1 bitbucket.org/acme/alder r12",
		},
		{
			name:  "CPM's shorthand with a user's name",
			cmake: `CPMAddPackage("git@github.com:acme/alder.git@1")`,
			want:  "1 acme/alder v1",
		},
		{
			name:  "CPM's shorthand for an archive",
			cmake: `CPMAddPackage("https://example.org/alder-1.2.zip#SHA256=ab")`,
			want:  "1 example.org/alder 1.2 SHA256=ab",
		},
		{
			name:  "CPM's URI with more keywords",
			cmake: `CPMAddPackage(URI gh:acme/alder@1 PATCHES p/fix.patch OPTIONS "A B")`,
			want:  "1 acme/alder v1 -p1 p/fix.patch",
		},
		{
			name:  "CPMFindPackage",
			cmake: `CPMFindPackage(NAME a VERSION 1 GITHUB_REPOSITORY acme/alder GIT_TAG r1)`,
			want:  "1 acme/alder r1",
		},
		{
			name:  "rapids_cpm_find",
			cmake: `rapids_cpm_find(a 1.2 GLOBAL_TARGETS a::a CPM_ARGS GIT_REPOSITORY <REPO>)`,
			want:  "1 acme/alder v1.2",
		},
		{
			name:  "AddPackage with a version",
			cmake: `AddPackage(NAME a REPO acme/alder VERSION v1 HASH ab)`,
			want:  "1 acme/alder v1 SHA512=ab",
		},
		{
			name:  "AddPackage with a placeholder and an artifact",
			cmake: `AddPackage(NAME a REPO acme/alder VERSION 1 TAG r%VERSION% ARTIFACT a.zip)`,
			want:  "1 acme/alder r1",
		},
		{
			name:  "AddPackage with a host and a commit",
			cmake: `AddPackage(NAME a GIT_HOST git.example REPO acme/alder VERSION 1 SHA abcdef1)`,
			want:  "1 git.example/acme/alder abcdef1",
		},
		{
			name:  "AddCIPackage",
			cmake: `AddCIPackage(PACKAGE a NAME a REPO acme/alder VERSION 1.2)`,
			want:  "1 acme/alder v1.2",
		},
		{
			name:  "CPM_AddModule",
			cmake: `CPM_AddModule("a" GIT_REPOSITORY "<REPO>" GIT_TAG "1.0" USE_EXISTING_VER ON)`,
			want:  "1 acme/alder 1.0",
		},
		{
			name: "CPMDeclarePackage before CPMAddPackage",
			cmake: `CPMDeclarePackage(alder VERSION 2 GITHUB_REPOSITORY acme/alder)
CPMAddPackage(gh:acme/alder@1)`,
			want: "1 acme/alder v2\n2 acme/alder v1 ignored",
		},
		{
			name: "a syntax error",
			cmake: `
CPMAddPackage(`,
			want: "2 warning",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			got := scan(files{"CMakeLists.txt": test.cmake})
			assert.Equal(t, test.want, strings.ReplaceAll(got, "CMakeLists.txt:", ""))
		})
	}
}

func TestCMakeFiles(t *testing.T) {
	runScanCases(t, []scanCase{
		{
			name: "a template that configure_file fills in",
			files: files{
				"CMakeLists.txt": `set(TAG v1)
configure_file(c/CMakeLists.txt.in dl/CMakeLists.txt @ONLY)`,
				"c/CMakeLists.txt.in": "ExternalProject_Add(a GIT_REPOSITORY <REPO> GIT_TAG @TAG@)",
			},
			want: "c/CMakeLists.txt.in:1 acme/alder v1",
		},
		{
			name:  "a template that nothing is seen to fill in",
			files: files{"a.cmake.in": "ExternalProject_Add(a GIT_REPOSITORY <REPO> GIT_TAG v1.@TAG@)"},
			want:  "a.cmake.in:1 acme/alder ? cannot evaluate ${TAG}",
		},
		{
			name: "in an old CPMUtil, VERSION picks no source",
			files: files{
				"CMakeLists.txt": `AddPackage(NAME a REPO acme/alder VERSION 1)
AddJsonPackage(b)`,
				"CMakeModules/CPMUtil.cmake": `# sha sha git_version
function(AddPackage)
CPMAddPackage(NAME ${N} URL ${U})
endfunction()`,
			},
			want: "CMakeLists.txt:1 acme/alder master",
		},
		{
			name: "a submodule is a pin, and its files are not read",
			files: files{
				".gitmodules": `[submodule "a"]
path = a
url = <REPO>`,
				"a/CMakeLists.txt": "CPMAddPackage(gh:acme/birch@1)",
			},
			want: ".gitmodules:1 acme/alder ? git's index, which holds a submodule's commit, is missing or lacks it",
		},
	})
}

func TestFunctionsOfAPackageManagersModule(t *testing.T) {
	const module = `function(AddKit repo version)
  AddCIPackage(NAME kit PACKAGE Kit VERSION ${version} REPO ${repo})
endfunction()`
	project := func(name, rest string) files {
		return files{"cmake/" + name: module, "CMakeLists.txt": "include(cmake/" + name + ")\n" + rest}
	}
	runScanCases(t, []scanCase{
		{name: "never called in CPMUtil", files: project("CPMUtil.cmake", "")},
		{name: "never called in CPM", files: project("CPM.cmake", "")},
		{name: "never included", files: files{"cmake/CPMUtil.cmake": module}},
		{
			name:  "called",
			files: project("CPMUtil.cmake", "AddKit(acme/alder 1.2)"),
			want:  "CMakeLists.txt:2 acme/alder v1.2",
		},
		{
			name:  "called by a function of the project that nothing calls",
			files: project("CPMUtil.cmake", "function(mine)\nAddKit(acme/alder 1.2)\nendfunction()"),
			want:  "CMakeLists.txt:3 acme/alder v1.2",
		},
		{
			name:  "never called in the project's own module",
			files: project("Mine.cmake", ""),
			want:  "cmake/Mine.cmake:2 unknown/Kit ? cannot evaluate ${repo}",
		},
	})
}
