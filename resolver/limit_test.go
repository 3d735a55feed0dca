package resolver

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// flood adds more diagnostics of one package than a list takes, each on a line of its own.
func flood(add func(Position, string, string, ...any), pkg string) {
	for i := range 2 * errorsFull {
		add(Position{File: "a", Line: i + 1}, pkg, "fault")
	}
}

func TestErrorsAfterAFloodOfWarningsAreShown(t *testing.T) {
	var ds Diagnostics
	flood(ds.Warnf, "p")
	assert.Len(t, ds, warningsFull+1)
	assert.False(t, ds.HasErrors())
	assert.True(t, ds.DropsWarnings())

	ds.Errorf(Position{File: "z"}, "p", "one")
	ds.Errorf(Position{File: "z"}, "p", "two")
	assert.True(t, ds.HasErrors())
	shown := ds.Shown()
	require.Len(t, shown, maxShown+3)
	assert.Equal(t, "a:1: warning: p: fault", shown[0].String())
	assert.Equal(t, "z: error: p: one", shown[maxShown].String())
	assert.Equal(t, "z: error: p: two", shown[maxShown+1].String())
	assert.Equal(t, leftOut, shown[maxShown+2])
}

func TestAFullListKeepsAnErrorOfEachPackage(t *testing.T) {
	var ds, merged Diagnostics
	flood(merged.Errorf, "other")
	for _, pkg := range []string{"p", "q", ""} {
		flood(ds.Errorf, pkg)
	}
	merged.Add(ds...)
	assert.Len(t, ds, errorsFull+3)
	assert.Len(t, merged, errorsFull+4)
	for _, pkg := range []string{"p", "q", ""} {
		assert.True(t, slices.ContainsFunc(merged, func(d Diagnostic) bool {
			return d.Package == pkg && d.Severity == Error
		}), "%q", pkg)
	}
}

func TestShown(t *testing.T) {
	for name, test := range map[string]struct {
		count, size, want int
		isCut             bool
	}{
		"none":                {},
		"as many as fit":      {count: maxShown, want: maxShown},
		"one more":            {count: maxShown + 1, want: maxShown, isCut: true},
		"a few that are long": {count: 3, size: maxShownBytes / 2, want: 2, isCut: true},
	} {
		t.Run(name, func(t *testing.T) {
			var ds Diagnostics
			for range 3 { // Repeats do not count.
				for i := range test.count {
					ds.Errorf(Position{}, fmt.Sprint(i), "%s", strings.Repeat("x", test.size))
				}
			}
			shown := ds.Shown()
			assert.Len(t, shown.kept(), test.want)
			assert.Equal(t, test.isCut, shown.lacksSome())
		})
	}
}

func TestListsThatAreJoinedSayOnceThatSomeAreLeftOut(t *testing.T) {
	var ds Diagnostics
	flood(ds.Warnf, "p")
	ds = append(ds, ds...)
	ds.Sort()
	assert.Equal(t, warningsFull, slices.Index(ds, leftOut))
	assert.Len(t, ds, warningsFull+1)
}
