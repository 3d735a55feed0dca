package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// TestUpkeep follows the steps of docs/upkeep.md. After each command, both builds have the same tree.
func TestUpkeep(t *testing.T) {
	host := testhost.New(t)
	bazelPackage := tree{"BUILD.bazel": ""}
	old := tree{
		"alder.h":        "int answer = 41;\n",
		"VERSION":        "1.9\n",
		"crlf.txt":       "a\r\nb\r\n",
		".gitattributes": "* text=auto\n",
	}
	host.Release(t, "acme/alder", old.With(bazelPackage), "v1.9")
	p := newBazelProject(t, tree{
		"BUILD.bazel":    "# gazelle:lockstep_mirror https://github.com=" + host.HTTP + "\n",
		"CMakeLists.txt": cmakeLists(fetchOnly("alder")),
	})
	build := tempDir(t)
	bothHave := func(want tree) {
		t.Helper()
		p.lockstep(t, "check", "--locked").ok(t)
		assert.Equal(t, want, sources(t, p.bazelTrees(t, bzlmod, "alder")["alder"]))
		p.configure(t, "cmake", build).ok(t)
		assert.Equal(t, want, sources(t, cmakeTree(t, build, "alder")))
	}

	p.lockstep(t, "init", "--no-gazelle").ok(t)
	p.lockstep(t, "lock").ok(t)
	p.lockstep(t, "add", "gh:acme/alder").ok(t)
	bothHave(old)

	edits := tree{"alder.h": "int answer = 42;\n", "crlf.txt": "a\r\nc\r\n", "tools/run*": "#!/bin/sh"}
	edits.Write(t, strings.TrimSpace(p.lockstep(t, "patch", "alder").ok(t).stdout))
	p.lockstep(t, "patch", "alder", "--save", "Correct the answer").ok(t)
	bothHave(old.With(edits))

	next := old.With(tree{"VERSION": "1.10\n"})
	host.Release(t, "acme/alder", next.With(bazelPackage), "v1.10")
	p.lockstep(t, "update", "alder").ok(t)
	bothHave(next.With(edits))

	p.lockstep(t, "rm", "alder").ok(t)
	p.lockstep(t, "check", "--locked").ok(t)
	assert.Equal(t, "{}\n", p.read(t, "cpmfile.json"))
	assert.Contains(t, p.bazel(t, bzlmod, "query", "@alder//:all").fails(t), "No repository visible as '@alder'")
	assert.Contains(t, p.configure(t, "cmake", build).fails(t), `no package has the key "alder"`)
}

func TestExportedFetchContent(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	commit, archive := host.Release(t, "acme/alder", tree{"a.txt": "old\n"}, "v1")
	const newToNewerPatch = `--- a/a.txt
+++ b/a.txt
@@ -1 +1 @@
-new
+newer
`
	patches := []object{inlinePatch(oldToNewPatch), inlinePatch(newToNewerPatch)}
	host.Put(t, `${x}("é")]==].tar.gz`, archive)
	url := host.HTTP + `/\${x}\(\"é\"\)]==].tar.gz`
	remote := host.Git + "/git/acme/alder.git"
	p := newProject(t, tree{
		"versions.json": toJSON(t, object{"packages": object{
			"alder": object{"version": "1", "url": url, "url_hash": sha256Of(archive), "patches": patches},
			"birch": object{"version": "1", "git_url": remote, "git_tag": commit, "patches": patches},
		}}),
		"CMakeLists.txt": cmakeProject + `include(pins/all.cmake)
FetchContent_MakeAvailable(alder birch)
`,
	})
	p.lockstep(t, "export", "--format", "fetchcontent", "--output", "pins/all.cmake").ok(t)
	forEachCMake(t, func(t *testing.T, cmake string) {
		build := tempDir(t)
		p.configure(t, cmake, build).ok(t)
		p.configure(t, cmake, build).ok(t)
		for _, name := range []string{"alder", "birch"} {
			assert.Equal(t, tree{"a.txt": "newer\n"}, sources(t, filepath.Join(build, "_deps", name+"-src")))
		}
	})
}
