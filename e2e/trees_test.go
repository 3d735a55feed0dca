package e2e

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestBothBuildsGetTheSameTreesWithNoLock(t *testing.T) {
	m := newMatrix(t)
	p, keys := m.project(false)
	p.lockstep(t, "generate").ok(t)
	p.assertBuildifierAccepts(t)

	builds := m.assertBothBuilds(t, p, keys)
	if *onlyBazel {
		return
	}

	requests := m.host.Requests()
	p.configure(t, "cmake4", builds["cmake4"]).ok(t)
	assert.Equal(t, requests, m.host.Requests(), "a second configure downloads nothing")
	m.assertTrees(t, cmakeTrees(t, builds["cmake4"], keys))
}

// gitSettings would each change what a patch does.
const gitSettings = `[am]
keepcr = true
[apply]
whitespace = fix
ignoreWhitespace = change
[core]
whitespace = -trailing-space
`

// assertBothBuilds fetches with each mode of Bazel and each CMake, and returns each CMake's build folder.
// The second mode and the second CMake work in a checkout that core.autocrlf has converted, with gitSettings.
func (m *matrix) assertBothBuilds(t *testing.T, p *project, keys []string) map[string]string {
	builds := map[string]string{}
	settings := filepath.Join(t.TempDir(), "gitconfig")
	for i, cmake := range cmakes {
		mode := modes[min(i, len(modes)-1)]
		var env []string
		if i > 0 {
			p.checkOutWithCRLF(t)
			assert.Contains(t, p.read(t, ".patch/plain/1.patch"), "\r\n")
			p.lockstep(t, "check").ok(t)
			require.NoError(t, os.WriteFile(settings, []byte(gitSettings), 0o644))
			env = []string{"GIT_CONFIG_GLOBAL=" + settings}
			mode.flags = append([]string{"--repo_env=" + env[0]}, mode.flags...)
		}
		t.Run(mode.name, func(t *testing.T) { m.assertTrees(t, p.bazelTrees(t, mode, keys...)) })
		if *onlyBazel {
			continue
		}
		builds[cmake] = tempDir(t)
		t.Run(cmake, func(t *testing.T) {
			p.configure(t, cmake, builds[cmake], env...).ok(t)
			m.assertTrees(t, cmakeTrees(t, builds[cmake], keys))
		})
	}
	return builds
}

// checkOutWithCRLF has git write the project's files again, as it does on Windows.
func (p *project) checkOutWithCRLF(t *testing.T) {
	repo := testhost.NewRepo(t, t.TempDir())
	repo.Git("--work-tree", p.dir, "add", "--all")
	for name := range strings.SplitSeq(strings.TrimSuffix(repo.Git("ls-files", "-z"), "\x00"), "\x00") {
		require.NoError(t, os.Remove(filepath.Join(p.dir, name)))
	}
	repo.Git("--work-tree", p.dir, "-c", "core.autocrlf=true", "checkout-index", "--all")
}

// cmakeTrees returns the folder that the lines of fetchOnly fetched each package to.
func cmakeTrees(t *testing.T, build string, keys []string) map[string]string {
	dirs := map[string]string{}
	for _, key := range keys {
		dirs[key] = cmakeTree(t, build, key)
	}
	return dirs
}

// assertTrees compares each package's folder with the tree that the matrix wants, in a subtest named for its key.
func (m *matrix) assertTrees(t *testing.T, dirs map[string]string) {
	t.Helper()
	for _, key := range slices.Sorted(maps.Keys(dirs)) {
		t.Run(key, func(t *testing.T) { assert.Equal(t, m.want[key], sources(t, dirs[key])) })
	}
}
