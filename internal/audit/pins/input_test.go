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

// clean is a project with a file of each kind that Scan reads, all in UTF-8 with LF line ends.
var clean = files{
	"CMakeLists.txt": `# Café
include(v.cmake)
FetchContent_Declare(a # why
 URL https://github.com/acme/alder/archive/${V}.zip URL_HASH SHA256=abcd
 PATCH_COMMAND git apply "${CMAKE_SOURCE_DIR}/é x.patch")
`,
	"v.cmake": `# V
set(V 0123abcd)
`,
	"WORKSPACE": `load(':v.bzl', 'V')
http_archive(name = 'a', url = 'https://github.com/acme/alder/archive/' + \
 V + '.zip',
 sha256 = 'abcd', build_file_content = """
a()
""")
`,
	"v.bzl": `# V
V = '0123abcd'
`,
	"é x.patch": `--- a/x
+++ b/x
@@ -1 +1 @@
-old
+new
`,
	".gitmodules": `[submodule "b"]
	path = b
	url = https://example.org/b.git
`,
}

// scanWith reads the clean project with some files replaced, and returns
// its pins, less their patches' bytes, and its diagnostics.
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
		check := func(format, variant, warning string) {
			t.Run(name+" with "+format, func(t *testing.T) {
				got, said := scanWith(files{name: variant})
				assert.Equal(t, want, got)
				if warning == "" {
					assert.Empty(t, said)
				} else {
					assert.Contains(t, said, name+":1: warning: the ")
					assert.Contains(t, said, warning)
				}
			})
		}
		check("CRLF", strings.ReplaceAll(text, "\n", "\r\n"), "")
		check("UTF-16", utf16(text), "is in UTF-16")
		markWarning := ""
		if isStarlark(name) {
			markWarning = "byte-order mark, which Bazel cannot read"
		}
		check("a byte-order mark", "\xef\xbb\xbf"+text, markWarning)
		if isStarlark(name) || isCMake(name) {
			check("lone CR", strings.ReplaceAll(text, "\n", "\r"), "lone CR")
		}
	}

	upper, _ := scanWith(files{
		"v.cmake":        "set(V 0123ABCD)",
		"CMakeLists.txt": strings.Replace(clean["CMakeLists.txt"], "=abcd", "=ABCD", 1),
	})
	assert.Equal(t, want[2].Revision, upper[2].Revision)
	assert.Equal(t, want[2].Hash, upper[2].Hash)
}

func TestConflictMarkers(t *testing.T) {
	const markers = "<<<<<<< HEAD\n=======\n>>>>>>> other\n"
	for name, text := range clean {
		t.Run(name, func(t *testing.T) {
			lines := strings.SplitAfter(text, "\n")
			for i := range lines {
				_, said := scanWith(files{name: strings.Join(lines[:i], "") + markers + strings.Join(lines[i:], "")})
				assert.Contains(t, said, fmt.Sprintf("%s:%d: error: the file has merge-conflict markers", name, i+1))
			}
		})
	}
}

func TestLimits(t *testing.T) {
	// chain returns 70 files, each of which names the next.
	chain := func(format, suffix string) files {
		project := files{}
		for i := range 70 {
			project[fmt.Sprint("v", strings.Repeat("v", i), suffix)] = fmt.Sprintf(format, "vv"+strings.Repeat("v", i))
		}
		return project
	}
	const endless = `set(s x)
foreach(i RANGE 18)
set(s ${s}${s})
endforeach()
while(1)
set(t ${s})
endwhile()`
	large := strings.Repeat("#", 16<<20)
	for _, test := range []struct {
		name  string
		files files
		want  string
	}{
		{
			name:  "the size of a file",
			files: files{"v.bzl": large + "#"},
			want:  "v.bzl: error: cannot read the file: it is larger than the limit of 16 MiB",
		},
		{
			name:  "the size of all files",
			files: files{"a.bzl": large, "b.cmake": large},
			want:  "error: the CMake and Starlark files come to more than the limit of 32 MiB",
		},
		{
			name:  "commands in a CMake file",
			files: files{"v.cmake": strings.Repeat("a()\n", 100_001)},
			want:  "v.cmake:100001: warning: invalid CMake: the file has more than the limit of 100000",
		},
		{
			name:  "arguments in a CMake file",
			files: files{"v.cmake": "a" + strings.Repeat("(", 500_002)},
			want:  "v.cmake:1: warning: invalid CMake: the file has more than the limit of 500000 arguments",
		},
		{
			name:  "nested CMake blocks",
			files: files{"v.cmake": strings.Repeat("if()\n", 501)},
			want:  "v.cmake:501: warning: invalid CMake: blocks are nested more than 500 deep",
		},
		{
			name:  "nested Starlark expressions",
			files: files{"v.bzl": "a" + strings.Repeat("()", 2000)},
			want:  "v.bzl:1: warning: the expression is nested more than 1000 deep",
		},
		{
			name:  "tokens in a Starlark file",
			files: files{"v.bzl": strings.Repeat("a,", 200_001)},
			want:  "v.bzl:1: warning: the file has more than the limit of 400000 tokens",
		},
		{
			name:  "nested includes",
			files: chain("include(%s.cmake)", ".cmake"),
			want:  "CMakeLists.txt: warning: the evaluation nests more than 64 files",
		},
		{
			name:  "nested loads",
			files: chain("load(':%s.bzl', 'V')", ".bzl"),
			want:  "WORKSPACE: warning: the evaluation nests more than 64 files",
		},
		{
			name:  "steps for one file",
			files: files{"a.cmake": endless},
			want:  "warning: the evaluation takes more than 4000000 steps",
		},
		{
			name:  "steps for the project",
			files: files{"a.cmake": endless, "b.cmake": endless},
			want:  "error: the evaluation of the whole project takes more than",
		},
		{
			name:  "pins in the project",
			files: files{"v.bzl": "[http_archive(name = 'a', url = 'b') for i in range(20000)]"},
			want:  "error: the project is past the limit of about 10,000 pins, or 500,000 words of build fil",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			_, said := scanWith(test.files)
			assert.Contains(t, said, test.want)
		})
	}
}

func TestPlaceholdersThatGrowTooLongAreUnknown(t *testing.T) {
	call := "AddPackage(NAME a REPO acme/alder VERSION " + strings.Repeat("1", 100) + " TAG %s)"
	scanTag := func(placeholders int) string {
		return scan(files{"CMakeLists.txt": fmt.Sprintf(call, strings.Repeat("%VERSION%", placeholders))})
	}
	assert.NotContains(t, scanTag(10), "too long")
	assert.Contains(t, scanTag(11), "too long")
}

// FuzzScan checks that line ends and encodings change no pin, and that each pin has a line of its file.
func FuzzScan(f *testing.F) {
	f.Add(clean["CMakeLists.txt"], clean["WORKSPACE"])
	f.Add(`CPMAddPackage(gh:a/b@1#c)
AddPackage(NAME a REPO b TAG c)
rapids_cpm_find(a 1 URI)
ExternalProject_Add(a URL b PATCH_COMMAND sh -c "patch -p 1 <x")
`, `bazel_dep(name = 'a', version = '1.bcr.1')
git_override(module_name = 'a', commit = 'b', patches = ['//:v.bzl'])
`)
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
