package workspace

import (
	"io/fs"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/resolver"
)

func TestSurvey(t *testing.T) {
	fsys := fstest.MapFS{}
	for name, content := range map[string]string{
		".gitignore":           "# a comment\r\nout*/\r\n!outline/\r\n/top\r\ndeep/**\r\n!deep/cpmfile.json\r\n{a,b}\r\n",
		".git/info/exclude":    "private",
		"sub/.gitignore":       "/local\n!out2",
		".bazelignore":         "bazel/ignored/\n",
		"REPO.bazel":           `ignore_directories(["**/gen*ral"])`,
		"sub/more.cfg":         "# a comment\r\nexclude listed\r\n# gazelle:exclude marked",
		"BUILD":                "# gazelle:exclude **/generated",
		"sub/BUILD.bazel":      "# gazelle:exclude vendor\n# gazelle:directive_file more.cfg",
		"nested/MODULE.bazel":  "",
		"build/CMakeCache.txt": "",
		"cpm/fmt/cmake.lock":   "",
	} {
		fsys[name] = &fstest.MapFile{Data: []byte(content)}
	}
	found := []string{"", "a/", "deep/", "local/", "outline/", "sub/out2/", "sub/top/", "vendor/"}
	skipped := []string{
		"out/", "sub/out1/", "top/", "deep/er/", "{a,b}/", "private/", "sub/local/", "bazel/ignored/", "x/generated/y/",
		"sub/vendor/z/", "nested/x/", "build/x/", "cpm/fmt/1234/", ".cache/cpm/", "x/_deps/y-src/",
		"x/general/", "sub/listed/", "sub/marked/",
	}
	for _, dir := range append(skipped, found...) {
		fsys[dir+"cpmfile.json"] = &fstest.MapFile{}
	}
	var want []string
	for _, dir := range found {
		want = append(want, dir+"cpmfile.json")
	}
	var diagnostics resolver.Diagnostics
	files, nested := FindFiles(Open(fsys), IsManifestName, &diagnostics)
	assert.ElementsMatch(t, want, files)
	assert.Equal(t, []string{"nested"}, nested)
	assert.Empty(t, diagnostics)
}

// FuzzGitignore checks that the last rule wins, whatever the others are.
func FuzzGitignore(f *testing.F) {
	f.Add("a/**\n![b\n\\", "a/b")
	f.Fuzz(func(t *testing.T, text, name string) {
		read := func(text string) gitignore {
			return readGitignore(fstest.MapFS{".gitignore": {Data: []byte("##\n" + text)}}, ".", ".gitignore")
		}
		if fs.ValidPath(name) {
			assert.True(t, read(text+"\n*").match(name, false))
			assert.False(t, read("!*\n"+text+"\n!*").match(name, true))
			assert.Equal(t, read(text).match(name, true), read("!*\n"+text).match(name, true))
		}
	})
}

func TestIsOwnFile(t *testing.T) {
	fsys := fstest.MapFS{
		".gitignore":     {Data: []byte("out/")},
		".bazelignore":   {Data: []byte("cmake")},
		"BUILD":          {Data: []byte("# gazelle:exclude vendor")},
		"demo/WORKSPACE": {},
	}
	own := map[string]bool{"a": true, "cmake/x/a": true, "out/a": false, "vendor/a": false, "demo/a": false}
	for name := range own {
		fsys[name] = &fstest.MapFile{}
	}
	own["missing"] = false
	own["cmake"] = false
	for name, want := range own {
		assert.Equal(t, want, IsOwnFile(Open(fsys), name), name)
	}
}
