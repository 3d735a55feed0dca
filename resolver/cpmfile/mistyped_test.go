package cpmfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each field of a sound entry gets the wrong type in turn.
func TestAFieldOfTheWrongTypeHasOneMessage(t *testing.T) {
	hash := `"hash": "` + strings.Repeat("a", 128) + `"`
	for _, c := range []struct {
		dialect string
		fields  []string
	}{
		{"2025-12", []string{`"repo": "a/b"`, `"sha": "abcdef"`, hash, `"package": "B"`}},
		{"2025-12", []string{`"repo": "a/b"`, `"tag": "v1"`, hash}},
		{"2026-06", []string{`"repo": "a/b"`, `"sha": "abcdef"`, hash}},
		{"2026-06", []string{`"repo": "a/b"`, `"tag": "v1"`, `"artifact": "b.zip"`, hash}},
		{"2026-07", []string{`"url": "https://example.com/b.zip"`, `"version": "1"`, hash}},
		{"2026-09", []string{`"ci": true`, `"repo": "a/b"`, `"version": "v1"`, `"name": "b"`}},
		{"", []string{`"repo": "a/b"`, `"version": "v1"`, hash}},
		{"", []string{`"repo": "a/b"`, `"tag": "v1"`, `"min_version": "1"`, hash}},
	} {
		sound := strings.Join(c.fields, ", ")
		_, messages := read(c.dialect, sound)
		require.Empty(t, messages, sound)
		for _, field := range c.fields {
			key, _, _ := strings.Cut(field, ":")
			for value, kind := range map[string]string{"[]": "an array", "{}": "an object"} {
				_, messages := read(c.dialect, strings.Replace(sound, field, key+": "+value, 1))
				want := fmt.Sprintf("sub/cpmfile.json:1: error: lib: %s has %s where a string is needed", key, kind)
				assert.Equal(t, want, messages, "%s in %q", sound, c.dialect)
			}
		}
	}
	_, messages := read("", `"repo": "a/b", "version": "v1", HASH, "patches": [[]]`)
	assert.Equal(t, `sub/cpmfile.json:1: error: lib: "patches" has an array where a string is needed`, messages)
}
