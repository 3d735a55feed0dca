package project

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// Each folder of testdata/released holds the same project, exactly as one release wrote it. Never edit one.
//
// The project has two packages with a patch each: alder is an archive in cpmfile.json, whose CMake build
// configures alder_config.h, and birch is a git tag in versions.json, with headers only. To add a release, run
// its "lock" and "targets alder" with --mirror, and then its "generate" without. In the copy, add ".in" to the
// name of each Starlark file, and rename each .gitattributes to _gitattributes.
func TestReleasedProjectsUpgrade(t *testing.T) {
	dirs, err := filepath.Glob("../../testdata/released/*")
	require.NoError(t, err)
	require.NotEmpty(t, dirs)
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			root := t.TempDir()
			released := readReleased(t, dir)
			released.Write(t, root)

			p, changes := generate(root)
			require.Empty(t, p.Report(), "there is no error, and neither the lock nor the targets are stale")
			require.NoError(t, output.Write(t.Context(), root, changes))

			upgraded := testhost.ReadTree(t, root)
			assertUsesTheLock(t, upgraded)
			assertUsesTheRecords(t, upgraded)
			assert.NotContains(t, upgraded, "third_party/lockstep/rules/tree.cmake", "it is part of lockstep.cmake now")
			assert.Equal(t, withoutGeneratedFiles(released), withoutGeneratedFiles(upgraded))

			_, changes = generate(root)
			assert.Empty(t, changes, "a second run changes nothing")
		})
	}
}

// readReleased reads a stored project, and gives each file the name that the release gave it.
func readReleased(t *testing.T, dir string) testhost.Tree {
	files := testhost.Tree{}
	for name, content := range testhost.ReadGolden(t, dir) {
		files[strings.Replace(name, "_gitattributes", ".gitattributes", 1)] = content
	}
	return files
}

// withoutGeneratedFiles returns the files that an upgrade must leave as they are:
// the user's own, the lock, and all that "lockstep targets" made.
func withoutGeneratedFiles(files testhost.Tree) testhost.Tree {
	kept := testhost.Tree{}
	for name, content := range files {
		below, inOutputFolder := strings.CutPrefix(name, "third_party/lockstep/")
		if !inOutputFolder || strings.HasPrefix(below, "targets/") {
			kept[name] = content
		}
	}
	return kept
}

// assertUsesTheLock looks in the generated files for facts that no manifest has.
func assertUsesTheLock(t *testing.T, files testhost.Tree) {
	t.Helper()
	commit := regexp.MustCompile(`"[0-9a-f]{40}"`).FindString(files["lockstep.lock.json"])
	require.NotEmpty(t, commit, "the lock has the commit of birch's tag")
	assert.Contains(t, files["third_party/lockstep/deps.bzl"], "commit = "+commit)
	assert.Contains(t, files["third_party/lockstep/deps.cmake"], "REF "+commit)
	assert.Contains(t, files["third_party/lockstep/overlays/birch.BUILD"], `includes = ["include"]`)
}

// assertUsesTheRecords checks that alder's repository gets the recorded BUILD file and configured header.
func assertUsesTheRecords(t *testing.T, files testhost.Tree) {
	t.Helper()
	rules := files["third_party/lockstep/deps.bzl"]
	assert.Contains(t, rules, `build_file = Label("//third_party/lockstep:targets/alder/alder.BUILD")`)
	assert.Regexp(t, `Label\("//third_party/lockstep:targets/alder/[^"]+/alder_config\.h"\): "\.lockstep/`, rules)
}
