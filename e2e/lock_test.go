package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// rulesOf returns the text of each repository rule in a deps.bzl, by the repository's name.
func rulesOf(text string) map[string]string {
	rules := map[string]string{}
	call := regexp.MustCompile(`(?s)    \w+\(\n +name = "(.*?)",.*?\n    \)`)
	for _, match := range call.FindAllStringSubmatch(text, -1) {
		rules[match[1]] = strings.TrimSpace(match[0])
	}
	return rules
}

func TestBothBuildsGetTheSameTreesWithALock(t *testing.T) {
	m := newMatrix(t)
	p, keys := m.project(true)
	expunge(t)
	log := p.lockstep(t, "lock").ok(t).output
	assert.Contains(t, log, "optional-fails: the patch 01-inline.patch is optional and does not apply")
	assert.Contains(t, log, "binary: the patch 1.patch fails with patch")
	assert.NotContains(t, log, "not pinned")
	p.lockstep(t, "check", "--locked").ok(t)
	p.assertBuildifierAccepts(t)
	assert.NotContains(t, p.read(t, "lockstep.lock.json"), "/missing", "no mirror is in the lock")

	var withOwnRule, withBazelsPatcher []string
	for name, rule := range rulesOf(p.read(t, "third_party/lockstep/deps.bzl")) {
		switch {
		case strings.HasPrefix(name, "git-") && !strings.HasPrefix(name, "git-archive-"):
			assert.Regexp(t, `^lockstep_git_repository\(`, rule)
		case strings.HasPrefix(rule, "lockstep_"):
			withOwnRule = append(withOwnRule, name)
		case strings.Contains(rule, `patch_args = ["-p1"]`):
			withBazelsPatcher = append(withBazelsPatcher, name)
		}
	}
	assert.ElementsMatch(t, []string{
		"binary", "own-build-files", "top-in-top", "type-7z",
		"link-via-link", "zip-dos-link", "zip-cp437", "zip-decomposed", "pax-decomposed", "link-then-file", "padded",
	}, withOwnRule)
	assert.Subset(t, withBazelsPatcher, []string{
		"plain", "mail", "unified", "utf8", "new-file", "deleted-file", "several", "many-hunks", "optional-fails",
	})

	m.branch.Commit(edited)
	requests := m.host.Requests()
	p.lockstep(t, "lock").ok(t)
	assert.Equal(t, requests, m.host.Requests(), "an unchanged entry is not fetched again")

	builds := m.assertBothBuilds(t, p, keys)
	assert.Equal(t, len(modes)*len(keys), strings.Count(p.verify(t).ok(t).stdout, "ok   Bazel: "), "one for each mode")
	for _, build := range builds {
		report := p.lockstep(t, "verify", "--no-bazel", "--cmake-build", build).ok(t).stdout
		assert.Equal(t, len(keys), strings.Count(report, "ok   CMake: "))
	}

	// From here on the servers are off.
	m.host.Stop()
	generated := sources(t, p.dir)
	made := filepath.Join(t.TempDir(), "offline")
	moved := filepath.Join(t.TempDir(), "an other")
	p.lockstep(t, "fetch", "--offline", "--to", made).ok(t)
	assert.Equal(t, generated, sources(t, p.dir), "no generated file changes")
	require.NoError(t, os.Rename(made, moved))
	require.NoError(t, os.RemoveAll(p.cache))
	if os.Geteuid() == 0 {
		// git distrusts a repository that another user owns.
		run(t, moved, nil, "chown", "-R", "12345", ".").ok(t)
	}

	t.Run("offline", func(t *testing.T) {
		for _, cmake := range variantsToRun(cmakes) {
			if *onlyBazel {
				break
			}
			build := tempDir(t)
			p.configure(t, cmake, build, "-C", moved+"/init.cmake").ok(t)
			m.assertTrees(t, cmakeTrees(t, build, keys))
		}
		run(t, moved, nil, "cmake", "-P", "relocate.cmake").ok(t)
		expunge(t)
		for _, mode := range variantsToRun(modes) {
			mode.startup = []string{"--bazelrc=" + moved + "/bazelrc"}
			m.assertTrees(t, p.bazelTrees(t, mode, keys...))
		}
	})
}

func TestBazelsOwnWaysToShareDownloads(t *testing.T) {
	m := newMatrix(t)
	p, _ := m.project(true)
	archives := []string{"plain", "fuzz", "type-7z", "md5"}
	keys := slices.Concat(archives, []string{"git-tag", "git-mirrors"})
	p.lockstep(t, append([]string{"lock"}, keys...)...).ok(t)
	repositoryCache := mode{flags: []string{"--repository_cache=" + t.TempDir()}}
	vendored := mode{flags: []string{"--vendor_dir=" + t.TempDir()}}

	expunge(t)
	p.bazelTrees(t, repositoryCache, archives...)
	var repos []string
	for _, key := range keys {
		repos = append(repos, "--repo=@"+key)
	}
	p.bazel(t, vendored, "vendor", repos...).ok(t)
	m.host.Stop()

	expunge(t)
	m.assertTrees(t, p.bazelTrees(t, repositoryCache, archives...))
	expunge(t)
	m.assertTrees(t, p.bazelTrees(t, vendored, keys...))
	// The other packages were never fetched, and the servers are off.
	assert.Equal(t, len(keys), strings.Count(p.verify(t, "--offline").ok(t).stdout, "ok   Bazel: "))
}
