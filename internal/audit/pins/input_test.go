package pins

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

var clean = files{
	"CMakeLists.txt": "# Café\ninclude(v.cmake)\nFetchContent_Declare(a # why\n URL https://github.com/acme/alder/archive/${V}.zip URL_HASH SHA256=abcd\n" +
		" PATCH_COMMAND git apply \"${CMAKE_SOURCE_DIR}/é x.patch\")\n",
	"v.cmake": "# V\nset(V 0123abcd)\n",
	"WORKSPACE": "load(':v.bzl', 'V')\nhttp_archive(name = 'a', url = 'https://github.com/acme/alder/archive/' + \\\n V + '.zip',\n" +
		" sha256 = 'abcd', build_file_content = \"\"\"\na()\n\"\"\")\n",
	"v.bzl":       "# V\nV = '0123abcd'\n",
	"é x.patch":   "--- a/x\n+++ b/x\n@@ -1 +1 @@\n-old\n+new\n",
	".gitmodules": "[submodule \"b\"]\n\tpath = b\n\turl = https://example.org/b.git\n",
}

// scanWith reads the clean project with some files replaced, and returns its pins less their patches' bytes.
func scanWith(changed files) ([]Pin, string) {
	fsys := fstest.MapFS{}
	for _, project := range []files{clean, changed} {
		for name, text := range project {
			fsys[name] = &fstest.MapFile{Data: []byte(text)}
		}
	}
	var diagnostics resolver.Diagnostics
	found := Scan(workspace.Open(fsys), settings.Settings{}, &diagnostics).Pins
	for _, p := range found {
		for i := range p.Patches {
			p.Patches[i].Content = nil
		}
	}
	return found, strings.Trim(fmt.Sprint(diagnostics), "[]")
}

func utf16(text string) string {
	return string(input.DetectEncoding([]byte("\xff\xfe")).Encode([]byte(text)))
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want, said := scanWith(nil)
	require.Len(t, want, 3)
	require.Empty(t, said)
	for name, text := range clean {
		check := func(variant, warning string) {
			got, said := scanWith(files{name: variant})
			assert.Equal(t, want, got, "%s: %q", name, variant)
			if warning == "" {
				assert.Empty(t, said)
			} else {
				assert.Contains(t, said, name+":1: warning: the ")
				assert.Contains(t, said, warning)
			}
		}
		check(strings.ReplaceAll(text, "\n", "\r\n"), "")
		check(utf16(text), "is in UTF-16")
		check("\xef\xbb\xbf"+text, map[bool]string{true: "byte-order mark, which Bazel cannot read"}[isStarlark(name)])
		if isStarlark(name) || isCMake(name) {
			check(strings.ReplaceAll(text, "\n", "\r"), "lone CR")
		}
	}

	upper, _ := scanWith(files{"v.cmake": "set(V 0123ABCD)", "CMakeLists.txt": strings.Replace(clean["CMakeLists.txt"], "=abcd", "=ABCD", 1)})
	assert.Equal(t, want[2].Revision, upper[2].Revision)
	assert.Equal(t, want[2].Hash, upper[2].Hash)
}

func TestConflictMarkers(t *testing.T) {
	for name, text := range clean {
		lines := strings.SplitAfter(text, "\n")
		for i := range lines {
			_, said := scanWith(files{name: strings.Join(lines[:i], "") + "<<<<<<< HEAD\n=======\n>>>>>>> other\n" + strings.Join(lines[i:], "")})
			assert.Contains(t, said, fmt.Sprintf("%s:%d: error: the file has merge-conflict markers", name, i+1))
		}
	}
}

func TestLimits(t *testing.T) {
	chain := func(format, suffix string) files {
		project := files{}
		for i := range 70 {
			project[fmt.Sprint("v", strings.Repeat("v", i), suffix)] = fmt.Sprintf(format, "vv"+strings.Repeat("v", i))
		}
		return project
	}
	const endless = "set(s x)\nforeach(i RANGE 18)\nset(s ${s}${s})\nendforeach()\nwhile(1)\nset(t ${s})\nendwhile()"
	large := strings.Repeat("#", 16<<20)
	for want, project := range map[string]files{
		"v.bzl: error: cannot read the file: it is larger than the limit of 16 MiB":                {"v.bzl": large + "#"},
		"error: the CMake and Starlark files come to more than the limit of 32 MiB":                {"a.bzl": large, "b.cmake": large},
		"v.cmake:100001: warning: invalid CMake: the file has more than the limit of 100000":       {"v.cmake": strings.Repeat("a()\n", 100_001)},
		"v.cmake:1: warning: invalid CMake: the file has more than the limit of 500000 arguments":  {"v.cmake": "a" + strings.Repeat("(", 500_002)},
		"v.cmake:501: warning: invalid CMake: blocks are nested more than 500 deep":                {"v.cmake": strings.Repeat("if()\n", 501)},
		"v.bzl:1: warning: the expression is nested more than 1000 deep":                           {"v.bzl": "a" + strings.Repeat("()", 2000)},
		"v.bzl:1: warning: the file has more than the limit of 400000 tokens":                      {"v.bzl": strings.Repeat("a,", 200_001)},
		"CMakeLists.txt: warning: the evaluation nests more than 64 files":                         chain("include(%s.cmake)", ".cmake"),
		"WORKSPACE: warning: the evaluation nests more than 64 files":                              chain("load(':%s.bzl', 'V')", ".bzl"),
		"warning: the evaluation takes more than 4000000 steps":                                    {"a.cmake": endless},
		"error: the evaluation of the whole project takes more than":                               {"a.cmake": endless, "b.cmake": endless},
		"error: the project is past the limit of about 10,000 pins, or 500,000 words of build fil": {"v.bzl": "[http_archive(name = 'a', url = 'b') for i in range(20000)]"},
	} {
		_, said := scanWith(project)
		assert.Contains(t, said, want)
	}
}

func TestPlaceholdersThatGrowTooLongAreUnknown(t *testing.T) {
	call := "AddPackage(NAME a REPO acme/alder VERSION " + strings.Repeat("1", 100) + " TAG %s)"
	assert.NotContains(t, scan(files{"CMakeLists.txt": fmt.Sprintf(call, strings.Repeat("%VERSION%", 10))}), "too long")
	assert.Contains(t, scan(files{"CMakeLists.txt": fmt.Sprintf(call, strings.Repeat("%VERSION%", 11))}), "too long")
}

// FuzzScan checks that line ends and encodings change no pin, and that each pin has a line of its file.
func FuzzScan(f *testing.F) {
	f.Add(clean["CMakeLists.txt"], clean["WORKSPACE"])
	f.Add("CPMAddPackage(gh:a/b@1#c)\nAddPackage(NAME a REPO b TAG c)\nrapids_cpm_find(a 1 URI)\nExternalProject_Add(a URL b PATCH_COMMAND sh -c \"patch -p 1 <x\")\n",
		"bazel_dep(name = 'a', version = '1.bcr.1')\ngit_override(module_name = 'a', commit = 'b', patches = ['//:v.bzl'])\n")
	f.Fuzz(func(t *testing.T, cmake, bazel string) {
		if both := cmake + " " + bazel; strings.ContainsAny(both, "\r\x00\ufeff") || !utf8.ValidString(both) {
			return
		}
		project := files{"CMakeLists.txt": cmake, "MODULE.bazel": bazel}
		want, _ := scanWith(project)
		for _, p := range want {
			if text, changed := project[p.Pos.File]; changed {
				require.True(t, 1 <= p.Pos.Line && p.Pos.Line <= 1+strings.Count(text, "\n"), "%v", p)
			}
		}
		got, _ := scanWith(files{"CMakeLists.txt": utf16(cmake), "MODULE.bazel": strings.ReplaceAll(bazel, "\n", "\r\n")})
		require.Equal(t, want, got)
	})
}
