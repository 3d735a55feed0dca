package forge

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestShorthandsThatAreRefused(t *testing.T) {
	for _, text := range []string{"--upload-pack=x:y.git", "-x://y", "gh:a/b#-x", "gh:a/b@1\n", "folder.git", "gh:a"} {
		_, err := ParseShorthand(text)
		assert.Error(t, err, text)
	}
}

// What is accepted is one kind of source, is no option, and keeps the text's own version and fragment.
func FuzzParseShorthand(f *testing.F) {
	for _, seed := range []string{"gh:a/b@1.2#v1.2", "https://github.com/a/b/", "git@h.test:a/b.git#c@1", "https://h.test/a.zip@2#MD5=00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := ParseShorthand(text)
		if err != nil {
			t.Skip()
		}
		assert.NotEqual(t, r.Archive == "", r.Repository == "")
		assert.NotRegexp(t, `^-|[\x00-\x1f#]`, r.Archive+r.Repository)
		assert.NotRegexp(t, `^-|[\x00-\x1f]`, r.Ref)
		assert.True(t, r.Version == "" || strings.Contains(text, "@"+r.Version))
		assert.True(t, r.Ref+r.Hash == "" || strings.Contains(text, "#"+r.Ref+r.Hash))
	})
}
