package e2e

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// tinyLibrary returns a package with one C library, and more commands after it.
func tinyLibrary(name, commands string) tree {
	const head = "cmake_minimum_required(VERSION 3.24)\nproject(%[1]s C)\nadd_library(%[1]s a.c)\n"
	return tree{"CMakeLists.txt": fmt.Sprintf(head, name) + commands + "\n", "a.c": "int " + name + "_a;\n"}
}

// tableRows returns the lines of a table, with "|" between the cells.
func tableRows(text string) []string {
	var rows []string
	for line := range strings.Lines(text) {
		var cells []string
		for cell := range strings.SplitSeq(line, "  ") {
			if cell = strings.TrimSpace(cell); cell != "" {
				cells = append(cells, cell)
			}
		}
		rows = append(rows, strings.Join(cells, "|"))
	}
	return rows
}

// meet returns CMake commands that announce one package in a folder, and fail unless another is announced meanwhile.
func meet(dir, own, other string) string {
	return fmt.Sprintf(`file(TOUCH "%[1]s/%[2]s")
foreach(attempt RANGE 600)
  if(EXISTS "%[1]s/%[3]s")
    return()
  endif()
  execute_process(COMMAND sleep 0.1)
endforeach()
message(FATAL_ERROR "configured alone")`, dir, own, other)
}

func TestTargetsAll(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	meeting := t.TempDir()
	manifest := object{}
	for name, files := range map[string]tree{
		"ash":     tinyLibrary("ash", meet(meeting, "ash", "beech")),
		"beech":   tinyLibrary("beech", meet(meeting, "beech", "ash")),
		"broken":  tinyLibrary("broken", "target_compile_options(broken PRIVATE -fplugin=/no/luck)"),
		"data":    {"data.txt": ""},
		"headers": {"include/a.h": ""},
		"own":     tinyLibrary("own", "").With(tree{"BUILD.bazel": ""}),
		"user":    tinyLibrary("user", "target_link_libraries(user PUBLIC -lbroken)"),
	} {
		manifest[name], _ = serveLibrary(t, host, name, files)
	}
	p := newProject(t, tree{"MODULE.bazel": "", "BUILD.bazel": "", "cpmfile.json": toJSON(t, manifest)})
	const records = "third_party/lockstep/targets/"
	const skipped = "skipped: no CMakeLists.txt at its root; source_subdir or build_file= may help"
	assert.Contains(t, p.lockstep(t, "targets").exits(t, 2).output, "give the keys of packages, or --all")
	p.lockstep(t, "lock").ok(t)

	got := p.lockstep(t, "targets", "--all").exits(t, 2)
	assert.Equal(t, []string{
		"NAME|WHY|RESULT",
		"ash|only a filegroup|translated",
		"beech|only a filegroup|translated",
		"broken|only a filegroup|failed",
		"data|only a filegroup|" + skipped,
		"user|only a filegroup|failed",
	}, tableRows(got.stdout), got.output)
	assert.Contains(t, got.output, "/no/luck")
	assert.Contains(t, got.output, "error: user: it links broken, whose targets cannot be made")
	assert.Contains(t, p.read(t, "third_party/lockstep/deps.bzl"), "targets/ash/ash.BUILD")
	assert.NoDirExists(t, filepath.Join(p.dir, records, "user"))
	p.lockstep(t, "check", "--locked").ok(t)

	// With no lock the trees themselves tell which have a BUILD file.
	require.NoError(t, os.Remove(filepath.Join(p.dir, "lockstep.lock.json")))
	p.write(t, tree{"BUILD.bazel": `# gazelle:lockstep_package broken ignore=true
# gazelle:lockstep_package user ignore=true
# gazelle:lockstep_package headers ignore=true
# gazelle:lockstep_package ash option="LOUD ON"
`})
	assert.Equal(t, []string{"NAME|WHY|RESULT", "ash|stale|translated", "data|no BUILD file|" + skipped},
		tableRows(p.lockstep(t, "targets", "--all").ok(t).stdout))

	p.replace(t, "BUILD.bazel", "package headers", "package data ignore=true\n# gazelle:lockstep_package headers")
	assert.Contains(t, p.lockstep(t, "targets", "--all").ok(t).output, "no package needs targets")
	p.lockstep(t, "check").ok(t)

	// A record of the released format is not stale, and stays as it is beside that of another platform.
	own, err := fs.Glob(os.DirFS(p.dir), records+"ash/*.json")
	require.NoError(t, err)
	require.Len(t, own, 1)
	ashRecord := own[0]
	p.replace(t, ashRecord, `"format": 2`, `"format": 1`)
	released := p.read(t, ashRecord)
	assert.Contains(t, p.lockstep(t, "targets", "--all").ok(t).output, "no package needs targets")

	p.write(t, tree{"bsd.cmake": "set(CMAKE_SYSTEM_NAME FreeBSD)\nset(CMAKE_SYSTEM_PROCESSOR amd64)\n"})
	assert.Equal(t, []string{
		"NAME|WHY|RESULT",
		"ash|no targets for freebsd-x86_64|translated",
		"beech|no targets for freebsd-x86_64|translated",
		"own|named|translated",
	}, tableRows(p.lockstep(t, "targets", "--all", "--toolchain", "bsd.cmake", "own").ok(t).stdout))
	assert.Equal(t, released, p.read(t, ashRecord))
	assert.Contains(t, p.read(t, records+"ash/ash.BUILD"), strings.TrimSuffix(path.Base(ashRecord), ".json"))

	// An edit on this machine leaves alone the targets that are only for another.
	copied := strings.TrimSpace(p.lockstep(t, "patch", "own").ok(t).stdout)
	tree{"a.c": "int patched;\n"}.Write(t, copied)
	message := p.lockstep(t, "patch", "own", "--save", "Rename").ok(t).output
	assert.Contains(t, message, "those for freebsd-x86_64 were made from other patches; run `lockstep targets own`")
	assert.NotContains(t, message, "configuring")
}

// The subtests are steps: each starts with the project as the one before it left it.
func TestEditsRefreshTargets(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	_, first := host.Release(t, "acme/base", tinyLibrary("base", ""), "v1")
	second := tinyLibrary("base", "target_sources(base PRIVATE second.c)").With(tree{"second.c": "int second;\n"})
	host.Release(t, "acme/base", second, "v2")
	host.Release(t, "acme/base", tinyLibrary("base", `message(FATAL_ERROR "no luck")`), "v3")
	// Its record shows which release of base it was made with.
	user, _ := serveLibrary(t, host, "user", tinyLibrary("user", `find_package(base REQUIRED)
target_link_libraries(user PUBLIC base)
get_target_property(files base SOURCES)
list(LENGTH files count)
target_compile_definitions(user PRIVATE BASE_FILES=${count})`))
	p := newProject(t, tree{
		"MODULE.bazel": "",
		"BUILD.bazel":  "# gazelle:lockstep_mirror https://github.com=" + host.HTTP + "\n",
		"cpmfile.json": toJSON(t, object{
			"base": object{"repo": "acme/base", "version": "v1", "hash": sha512Of(first)},
			"user": user,
		}),
	})
	const baseFile = "third_party/lockstep/targets/base/base.BUILD"
	const userFile = "third_party/lockstep/targets/user/user.BUILD"
	p.lockstep(t, "lock").ok(t)
	p.lockstep(t, "targets", "base", "user").ok(t)
	require.Contains(t, p.read(t, userFile), "BASE_FILES=1")

	t.Run("a dry run runs no CMake", func(t *testing.T) {
		message := p.lockstep(t, "update", "--dry-run", "base@v2").ok(t).output
		assert.NotContains(t, message, "configuring")
		assert.Contains(t, message, "run `lockstep targets base`")
	})

	t.Run("update", func(t *testing.T) {
		assert.NotContains(t, p.lockstep(t, "update", "base@v2").ok(t).output, "stale")
		assert.Contains(t, p.read(t, baseFile), "second.c")
		assert.Contains(t, p.read(t, userFile), "BASE_FILES=2")
		p.lockstep(t, "check", "--locked").ok(t)
	})

	t.Run("patch", func(t *testing.T) {
		copied := strings.TrimSpace(p.lockstep(t, "patch", "user").ok(t).stdout)
		lists := readFile(t, filepath.Join(copied, "CMakeLists.txt"))
		tree{"CMakeLists.txt": lists + "target_compile_definitions(user PRIVATE PATCHED)\n"}.Write(t, copied)
		p.lockstep(t, "patch", "user", "--save", "Define more").ok(t)
		assert.Contains(t, p.read(t, userFile), "PATCHED")
		p.lockstep(t, "check", "--locked").ok(t)
	})

	t.Run("the edit stands if the package fails", func(t *testing.T) {
		message := p.lockstep(t, "update", "base@v3").ok(t).output
		for _, key := range []string{"base", "user"} {
			assert.Contains(t, message,
				"warning: "+key+": the Bazel targets are not refreshed; mend this, and run `lockstep targets "+key+"`")
		}
		assert.Contains(t, message, "no luck")
		assert.Contains(t, p.read(t, "cpmfile.json"), "v3")
		assert.Contains(t, p.read(t, baseFile), "second.c")
		p.lockstep(t, "check").exits(t, 1)
	})

	t.Run("the edit stands if CMake is missing", func(t *testing.T) {
		onlyGit := t.TempDir()
		git, err := exec.LookPath("git")
		require.NoError(t, err)
		require.NoError(t, os.Symlink(git, filepath.Join(onlyGit, "git")))
		env := []string{"XDG_CACHE_HOME=" + p.cache, "PATH=" + onlyGit}
		message := run(t, p.dir, env, "lockstep", "update", "base@v1").ok(t).output
		assert.Contains(t, message, "run `lockstep targets base`: the program \"cmake\" is needed")
		assert.NotContains(t, p.read(t, "cpmfile.json"), "v3")
	})

	t.Run("--all makes up for --no-targets", func(t *testing.T) {
		p.lockstep(t, "update", "--no-targets", "base@v3").ok(t)
		assert.NotContains(t, p.lockstep(t, "update", "--no-targets", "base@v1").ok(t).output, "configuring")
		assert.Equal(t, []string{"NAME|WHY|RESULT", "base|stale|translated", "user|stale|translated"},
			tableRows(p.lockstep(t, "targets", "--all").ok(t).stdout))
		assert.Contains(t, p.read(t, userFile), "BASE_FILES=1")
	})
}
