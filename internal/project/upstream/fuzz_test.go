package upstream

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// FuzzOrigin checks that no hole reaches an origin, and that a login changes nothing.
func FuzzOrigin(f *testing.F) {
	for _, path := range []string{
		"a/b/archive/refs/tags/v1.zip",
		"a/b/archive/%00",
		"a/b/-/archive/v1/b-v1.zip",
		"a/b/releases/download/1/x?y=z",
		"pub/1.2/a-1.2.tar.gz/download",
		"a/" + partial.Hole("x") + ".git",
	} {
		f.Add(path)
	}
	f.Fuzz(func(t *testing.T, path string) {
		for _, read := range []func(string) Origin{OfArchive, OfRemote} {
			for _, host := range []string{"github.com/", "codeload.github.com/", "example.org/", "mirror.bazel.build/"} {
				origin := read("https://" + host + path)
				require.True(t, partial.Known(origin.Project, origin.File, origin.Revision.Name), "%q", origin)
				require.Equal(t, origin, read("http://me:secret@"+strings.ToUpper(host)+path))
			}
		}
	})
}

// FuzzCompare checks that the order does not matter, and that only one version is the same.
func FuzzCompare(f *testing.F) {
	f.Add("v1.2.0", "1.2")
	f.Add("alder-2024.01.02-rc1", "20240102")
	f.Add("0123abc", "0123ABCDEF")
	f.Fuzz(func(t *testing.T, x, y string) {
		for _, a := range []Revision{ParseRef(x), {Tag, x}, {Release, x}} {
			for _, b := range []Revision{ParseRef(y), {Tag, y}, {Release, y}} {
				relation, why := Compare("example.org/alder", a, b)
				reverse, _ := Compare("example.org/alder", b, a)
				require.Equal(t, relation, reverse, "%q and %q", a, b)
				require.Equal(t, relation == Same, why == "")
				require.False(t, relation == Different && a.Name == b.Name, "%q and %q", a, b)
			}
		}
	})
}
