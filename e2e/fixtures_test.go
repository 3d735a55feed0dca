package e2e

// This file has the trees, patches and small projects that tests in several files use.

import (
	"fmt"
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// original and edited differ in one line in the middle of a.txt.
var (
	original = tree{"a.txt": numberedLines(20), "keep.txt": "kept\n"}
	edited   = original.With(tree{"a.txt": numberedLines(20, "line 10\n", "ten\n")})
)

// numberedLines returns the lines "line 1" to "line n". The other arguments are pairs of old and new text.
func numberedLines(n int, replaced ...string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, "line %d\n", i+1)
	}
	return strings.NewReplacer(replaced...).Replace(text.String())
}

// installedAlder has two more copies of the package Alder: version 2.0 installed in prefix/, and a checkout in local/.
var installedAlder = tree{
	"prefix/Alder/AlderConfig.cmake": `message(STATUS "[system ${Alder_FIND_COMPONENTS}]")`,
	"prefix/Alder/AlderConfigVersion.cmake": `set(PACKAGE_VERSION 2.0)
if(NOT PACKAGE_FIND_VERSION VERSION_GREATER 2.0)
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
endif()`,
	"local/CMakeLists.txt": `message(STATUS "[local]")`,
}

// readTxtar returns the files of a txtar archive in testdata/.
func readTxtar(t *testing.T, name string) tree {
	files := tree{}
	for _, file := range txtar.Parse([]byte(readFile(t, filepath.Join("testdata", name)))).Files {
		files[file.Name] = string(file.Data)
	}
	return files
}

const oldToNewPatch = `--- a/a.txt
+++ b/a.txt
@@ -1 +1 @@
-old
+new
`

// inlinePatch returns a patch as an item for the "patches" of a versions.json entry.
func inlinePatch(patch string) object {
	lines := strings.Split(strings.TrimSuffix(patch, "\n"), "\n")
	return object{"issue": "a test", "inline_patch": object{"type": "diff", "content": lines}}
}

// withFields returns a copy of an entry with more fields, which replace any of the same name.
func withFields(entry, more object) object {
	both := object{}
	maps.Copy(both, entry)
	maps.Copy(both, more)
	return both
}

// serveLibrary serves a tree, and returns its entries for a cpmfile.json and a versions.json.
func serveLibrary(t *testing.T, host *testhost.Host, name string, files tree) (cpm, rapids object) {
	archive := files.Under("top/").TarGz(t)
	url := host.Put(t, name+".tar.gz", archive)
	cpm = object{"url": url, "version": "1.0", "hash": sha512Of(archive)}
	rapids = object{"url": url, "version": "1.0", "url_hash": sha256Of(archive)}
	return cpm, rapids
}

// alderProject has one package, alder, which CMake only fetches. The caller serves the archive at the URL.
func alderProject(t *testing.T, url string, archive []byte) *project {
	entry := object{"version": "1.0", "url": url, "hash": sha512Of(archive)}
	p := newProject(t, tree{
		"cpmfile.json":   toJSON(t, object{"alder": entry}),
		"CMakeLists.txt": cmakeLists(fetchOnly("alder")),
	})
	p.lockstep(t, "generate").ok(t)
	return p
}

// patchedProject has one package, alder, whose patch changes a.txt to "new".
func patchedProject(t *testing.T, host *testhost.Host, newProject func(testing.TB, tree) *project) *project {
	alder, _ := serveLibrary(t, host, "alder", tree{"a.txt": "old\n", "BUILD.bazel": ""})
	p := newProject(t, tree{
		"cpmfile.json":           toJSON(t, object{"alder": withFields(alder, object{"patches": []string{"fix.patch"}})}),
		".patch/alder/fix.patch": oldToNewPatch,
		"CMakeLists.txt":         cmakeLists(fetchOnly("alder")),
	})
	p.lockstep(t, "generate").ok(t)
	return p
}
