package forge

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLocate(t *testing.T) {
	for url, want := range map[string]Location{
		"https://h.test/o/r/archive/refs/tags/lib/v1.tar.gz":   {"https://h.test/o/r", "lib/v1"},
		"https://h.test/o/archive/archive/v1%2B2.zip":          {"https://h.test/o/archive", "v1+2"},
		"https://h.test/o/r/releases/download/b-1/b-1.tar.xz":  {"https://h.test/o/r", "b-1"},
		"https://h.test/g/o/r/-/archive/3.4.0/r-3.4.0.tar.bz2": {"https://h.test/g/o/r", "3.4.0"},
		"https://h.test/archive/r-1.tar.gz":                    {},
	} {
		assert.Equal(t, want, Locate(url), url)
	}
}

func TestParseShorthand(t *testing.T) {
	for text, want := range map[string]Request{
		"gh:o/r@1.2#main":                 {Location: Location{"https://github.com/o/r.git", "main"}, Version: "1.2"},
		"gl:g/o/r#a/b@1.2":                {Location: Location{"https://gitlab.com/g/o/r.git", "a/b"}, Version: "1.2"},
		"https://github.com/o/r/":         {Location: Location{Repository: "https://github.com/o/r.git"}},
		"git@h.test:r.git":                {Location: Location{Repository: "git@h.test:r.git"}},
		"https://h.test/a-1.zip#MD5=abcd": {Archive: "https://h.test/a-1.zip", Hash: "MD5=abcd"},
	} {
		got, err := ParseShorthand(text)
		assert.NoError(t, err)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"fmt", "gh:fmt", "gh:/fmt", ""} {
		_, err := ParseShorthand(text)
		assert.Error(t, err, text)
	}
}
