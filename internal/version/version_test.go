package version

import (
	"path/filepath"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestEachKindOfBuild(t *testing.T) {
	root := t.TempDir()
	testhost.Tree{"MODULE.bazel": ""}.Write(t, root)
	const relative = "internal/version/version.go"
	const pseudo = "v1.2.4-0.20260101000000-0123456789ab"
	file := filepath.Join(root, relative)
	built := func(version, sum string) *debug.BuildInfo {
		return &debug.BuildInfo{Main: debug.Module{Version: version, Sum: sum}}
	}
	for name, c := range map[string]struct {
		build                              Build
		printed, release, commit, checkout string
	}{
		"go install of a tag": {
			build:   describe("", built("v1.2.3", "h1:x"), file),
			printed: "v1.2.3",
			release: "1.2.3",
		},
		"go install of a commit": {
			build:   describe("", built(pseudo, "h1:x"), file),
			printed: pseudo,
			commit:  "0123456789ab",
		},
		"an archive, with Bazel": {
			build:   describe("v1.2.3-rc.1", nil, relative),
			printed: "v1.2.3-rc.1",
			release: "1.2.3-rc.1",
		},
		"an archive, in other git": {
			build:    describe("v1.2.3", built(pseudo, ""), file),
			printed:  "v1.2.3",
			release:  "1.2.3",
			checkout: root,
		},
		"a checkout": {
			build:    describe("", built(pseudo, ""), file),
			printed:  pseudo,
			checkout: root,
		},
		"a checkout, with -trimpath": {
			build:   describe("", built(pseudo, ""), relative),
			printed: pseudo,
		},
		"an edited checkout of tag": {
			build:    describe("", built("v1.2.3+dirty", ""), file),
			printed:  "v1.2.3+dirty",
			checkout: root,
		},
		"go run": {
			build:    describe("", built("(devel)", ""), file),
			printed:  "devel",
			checkout: root,
		},
		"a checkout that is gone": {
			build:   describe("", built("(devel)", ""), filepath.Join(root, "gone", relative)),
			printed: "devel",
		},
		"a checkout, with Bazel": {
			build:   describe("", built("", ""), relative),
			printed: "devel",
		},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, c.printed, c.build.String())
			assert.Equal(t, c.release, c.build.Release())
			assert.Equal(t, c.commit, c.build.Commit())
			assert.Equal(t, c.checkout, c.build.Checkout)
		})
	}
}
