package workspace

import (
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
)

// caseInsensitiveFS opens files as macOS and Windows do.
type caseInsensitiveFS struct{ files fstest.MapFS }

func (a caseInsensitiveFS) Open(name string) (fs.File, error) {
	for spelt := range a.files {
		if strings.EqualFold(spelt, name) {
			name = spelt
		}
	}
	return a.files.Open(name)
}

func TestLabelsAreTheSameWhereNamesIgnoreCase(t *testing.T) {
	files := fstest.MapFS{
		"BUILD":           {},
		"tools/build":     {},
		"tools/workspace": {},
		"lib/BUILD":       {},
		"both/BUILD":      {},
		"both/build/x":    {},
	}
	for name, fsys := range map[string]fs.FS{"case matters": files, "case is ignored": caseInsensitiveFS{files}} {
		t.Run(name, func(t *testing.T) {
			ws := Open(fsys)
			assert.Equal(t, "//:tools/a.patch", ws.LabelOf("tools/a.patch"))
			assert.Equal(t, "//lib:a.patch", ws.LabelOf("lib/a.patch"))
			assert.Equal(t, "//both:a.patch", ws.LabelOf("both/a.patch"))
		})
	}
}
