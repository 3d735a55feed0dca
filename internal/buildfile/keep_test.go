package buildfile

import (
	"testing"

	"github.com/bazelbuild/buildtools/build"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/targets"
)

const edited = `
load("//:mine.bzl", "mine")  # keep

cc_library(
    name = "a",
    srcs = [
        "gone.c",
        "a.c",  # keep
        "extra.c",  # keep
    ],
    hdrs = glob(["*.h"]) + [
        "extra.h",  # keep
    ],
    copts = ["-mine"],  # keep
    defines = select({
        ":x": ["MINE"],  # keep
    }),
    linkopts = ["-lost"],
)

# keep
cc_library(name = "b")

mine(name = "c")  # keep

mine(name = "lost")
`

func TestKeep(t *testing.T) {
	records := []*targets.Record{{Platform: "linux-x86_64", Main: "a", Rules: []targets.Rule{
		{Name: "a", Globs: []string{"**/*.h"}, Lists: map[string][]string{"srcs": {"a.c", "new.c"}, "copts": {"-new"}}},
		{Name: "b", Lists: map[string][]string{"srcs": {"b.c"}}},
	}}}
	merge := func(text []byte) ([]byte, *build.File) {
		old, err := build.ParseBuild("a.BUILD", text)
		require.NoError(t, err)
		merged, err := FromRecords("a", "a", records, old)
		require.NoError(t, err)
		file, err := build.ParseBuild("a.BUILD", merged)
		require.NoError(t, err)
		return merged, file
	}
	merged, file := merge([]byte(edited))
	a := file.RuleNamed("a")
	assert.ElementsMatch(t, []string{"a.c", "extra.c", "new.c"}, a.AttrStrings("srcs"))
	assert.Equal(t, []string{"-mine"}, a.AttrStrings("copts"))
	assert.Contains(t, build.FormatString(a.Attr("hdrs")), `glob(["**/*.h"]) + [`+"\n"+`    "extra.h",  # keep`)
	assert.Contains(t, build.FormatString(a.Attr("defines")), "MINE")
	assert.Nil(t, file.RuleNamed("b").Attr("srcs"))
	assert.NotNil(t, file.RuleNamed("c"))
	assert.Contains(t, string(merged), `load("//:mine.bzl", "mine")  # keep`)
	assert.NotContains(t, string(merged), "lost")

	again, _ := merge(merged)
	assert.Equal(t, string(merged), string(again))
}
