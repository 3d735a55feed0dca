package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestBothBuildsGetTheSameTreesWithNoLock(t *testing.T) {
	m := newMatrix(t)
	p, keys := m.project(false)
	p.lockstep(t, "generate").ok(t)
	run(t, p.dir, nil, "buildifier", "-mode=diff", "-lint=warn", "-r", "third_party").ok(t)

	for _, mode := range modes {
		t.Run(mode.name, func(t *testing.T) { m.assertTrees(t, p.bazelTrees(t, mode, keys...)) })
	}
	forEachCMake(t, func(t *testing.T, cmake string) {
		build := tempDir(t)
		p.configure(t, cmake, build).ok(t)
		m.assertTrees(t, cmakeTrees(t, build, keys))

		requests := m.host.Requests()
		p.configure(t, cmake, build).ok(t)
		assert.Equal(t, requests, m.host.Requests(), "a second configure downloads nothing")
		m.assertTrees(t, cmakeTrees(t, build, keys))
	})
}

func cmakeTrees(t *testing.T, build string, keys []string) map[string]string {
	dirs := map[string]string{}
	for _, key := range keys {
		dirs[key] = cmakeTree(t, build, key)
	}
	return dirs
}

func (m *matrix) assertTrees(t *testing.T, dirs map[string]string) {
	t.Helper()
	for key, dir := range dirs {
		assert.Equal(t, m.want[key], sources(t, dir), key)
	}
}
