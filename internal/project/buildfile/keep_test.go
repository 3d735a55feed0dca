package buildfile

import (
	"strings"
	"testing"

	"github.com/bazelbuild/buildtools/build"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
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
	records := []*Record{{Platform: "linux-x86_64", Main: "a", Rules: []Rule{
		{
			Name:  "a",
			Globs: []string{"**/*.h"},
			Lists: map[string][]string{"srcs": {"a.c", "new.c"}, "copts": {"-new"}},
		},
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

// FuzzFromRecords checks that any text comes back as one string, whatever the old file holds.
func FuzzFromRecords(f *testing.F) {
	f.Add("\"é\\ ${x} ]==]\n#", edited)
	f.Add("x", "cc_library(name = 'b', a.b = [], # keep\r\n)\r\n")
	f.Fuzz(func(t *testing.T, text, oldText string) {
		rules := []Rule{{Name: "b"}, {Name: "untouched", Comment: text, Lists: map[string][]string{"copts": {text}}}}
		old, err := build.ParseBuild("a.BUILD", []byte(oldText))
		if err != nil || strings.Contains(oldText, "untouched") {
			old = nil
		}
		merged, err := FromRecords("a", "a", []*Record{{Platform: "linux-x86_64", Main: "b", Rules: rules}}, old)
		if err != nil && old != nil {
			return // buildtools cannot print all that it parses
		}
		require.NoError(t, err)
		file, err := build.ParseBuild("a.BUILD", merged)
		require.NoError(t, err)
		require.Equal(t, []string{text}, file.RuleNamed("untouched").AttrStrings("copts"))
	})
}
