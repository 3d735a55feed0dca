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
	const relative, pseudo = "internal/version/version.go", "v1.2.4-0.20260101000000-0123456789ab"
	file := filepath.Join(root, relative)
	built := func(version, sum string) *debug.BuildInfo {
		return &debug.BuildInfo{Main: debug.Module{Version: version, Sum: sum}}
	}
	for name, c := range map[string]struct {
		build Build
		// want holds the printed version, the release, the commit and the checkout.
		want [4]string
	}{
		"go install of a tag":       {describe("", built("v1.2.3", "h1:x"), file), [4]string{"v1.2.3", "1.2.3", "", ""}},
		"go install of a commit":    {describe("", built(pseudo, "h1:x"), file), [4]string{pseudo, "", "0123456789ab", ""}},
		"an archive, with Bazel":    {describe("v1.2.3-rc.1", nil, relative), [4]string{"v1.2.3-rc.1", "1.2.3-rc.1", "", ""}},
		"an archive, in other git":  {describe("v1.2.3", built(pseudo, ""), file), [4]string{"v1.2.3", "1.2.3", "", root}},
		"a checkout":                {describe("", built(pseudo, ""), file), [4]string{pseudo, "", "0123456789ab", root}},
		"an edited checkout of tag": {describe("", built("v1.2.3+dirty", ""), file), [4]string{"v1.2.3+dirty", "", "", root}},
		"go run":                    {describe("", built("(devel)", ""), file), [4]string{"devel", "", "", root}},
		"a checkout that is gone":   {describe("", built("(devel)", ""), filepath.Join(root, "gone", relative)), [4]string{"devel", "", "", ""}},
		"a checkout, with Bazel":    {describe("", built("", ""), relative), [4]string{"devel", "", "", ""}},
	} {
		assert.Equal(t, c.want, [4]string{c.build.String(), c.build.Release(), c.build.Commit(), c.build.Checkout}, name)
	}
}
