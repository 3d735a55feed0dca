package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// example copies an example as a user would first have it, with nothing
// generated, and points it at this checkout and at a mirror of GitHub.
func example(t *testing.T, name, rootFile string) *project {
	checkout, err := filepath.Abs("..")
	require.NoError(t, err)
	dir := filepath.Join(checkout, "examples", name)
	run(t, dir, nil, "lockstep", "check").ok(t)

	files := testhost.ReadTree(t, dir, "lockstep", "build", "lockstep.lock.json", "MODULE.bazel.lock")
	for file := range files {
		if strings.HasPrefix(file, "bazel-") {
			delete(files, file)
		}
	}
	// The lines that lockstep added to the root file are its last, and start with this text.
	start := map[string]string{"MODULE.bazel": "\nlockstep_deps =", "WORKSPACE": "\nload(\"//third_party"}[rootFile]
	usersLines, _, found := strings.Cut(files[rootFile], start)
	require.True(t, found)
	files[rootFile] = strings.Replace(usersLines, "../..", checkout, 1)
	files["BUILD.bazel"] += "\n# gazelle:lockstep_mirror https://github.com=" + githubMirror(t) + "\n"
	return newBazelProject(t, files)
}

func (p *project) gazelle(t *testing.T, m mode, args ...string) result {
	return p.bazel(t, m, "run", append([]string{"//:gazelle", "--"}, args...)...)
}

// buildWithCMake builds a program, checks that CMake's trees equal Bazel's, and returns what the program prints.
func (p *project) buildWithCMake(t *testing.T, cmake, build, program string, bazelTrees map[string]string) string {
	args := []string{"-S", ".", "-B", build}
	if cmake == "cmake4" {
		// It may come with a newer compiler than this machine has libraries for.
		args = append(args, "-DCMAKE_EXE_LINKER_FLAGS=-static")
	}
	run(t, p.dir, nil, cmake, args...).ok(t)
	run(t, build, nil, cmake, "--build", ".", "--parallel", "2").ok(t)
	for repo, dir := range bazelTrees {
		assert.Equal(t, sources(t, dir), sources(t, filepath.Join(build, "_deps", repo+"-src")), repo)
	}
	return run(t, build, nil, filepath.Join(build, program)).ok(t).stdout
}

func TestMixedExample(t *testing.T) {
	p := example(t, "mixed", "MODULE.bazel")
	p.lockstep(t, "check").exits(t, 1)
	p.gazelle(t, bzlmod).ok(t)
	p.lockstep(t, "check").ok(t)
	assert.Contains(t, p.read(t, "third_party/lockstep/deps.cmake"), `_lockstep_declare("lz4"`)
	p.lockstep(t, "lock").ok(t)
	p.lockstep(t, "targets", "lz4").ok(t)
	p.gazelle(t, bzlmod, "-mode=diff").ok(t)

	const want = `{"json":"3.11.2","lz4":"1.9.4+patched"}`
	assert.JSONEq(t, want, p.bazel(t, bzlmod, "run", "//src:report").ok(t).stdout)
	trees := p.bazelTrees(t, bzlmod, "json", "lz4")
	forEachCMake(t, func(t *testing.T, cmake string) {
		build := tempDir(t)
		assert.JSONEq(t, want, p.buildWithCMake(t, cmake, build, "report", trees))
		report := p.verifyCompile(t, build, bzlmod).ok(t).stdout
		assert.Contains(t, report, "ok   compile: json: the same for its headers in 1 source of the project\n")
		assert.Contains(t, report, "ok   compile: lz4: the same for 4 sources, and for its headers in 1 source")
	})

	t.Run("stale", func(t *testing.T) {
		p.replace(t, "cpmfile.json", `"3.11"`, `"3.10"`)
		p.lockstep(t, "check").exits(t, 1)
		assert.Contains(t, p.gazelle(t, bzlmod, "-mode=diff").exits(t, 1).stdout, `+  FIND_VERSION "3.10"`)
		p.gazelle(t, bzlmod).ok(t)
		p.lockstep(t, "check").ok(t)
	})
}

func TestRapidsExample(t *testing.T) {
	if !hasWorkspaceMode() {
		t.Skip("the example uses WORKSPACE, which is tested on Bazel 7")
	}
	p := example(t, "rapids", "WORKSPACE")
	if *runAll {
		p.gazelle(t, workspace).ok(t)
	} else {
		// This fetches and analyses the extension under WORKSPACE, and spares compiling it again.
		p.bazel(t, workspace, "build", "--nobuild", "//:gazelle").ok(t)
		p.lockstep(t, "generate").ok(t)
	}
	p.lockstep(t, "check").ok(t)

	p.bazel(t, workspace, "test", "//src:version_test").ok(t)
	trees := p.bazelTrees(t, workspace, "gtest", "lz4")
	assert.Contains(t, p.buildWithCMake(t, "cmake", tempDir(t), "version_test", trees), "[  PASSED  ] 1 test")
}
