package forge

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestParseShorthand(t *testing.T) {
	const onGitHub = "https://github.com/o/r.git"
	for _, c := range []struct {
		name, text string
		want       Request
	}{
		{"a version and then a ref", "gh:o/r@1.2#main", Request{Location: Location{onGitHub, "main"}, Version: "1.2"}},
		{
			"a ref and then a version", "gl:g/o/r#a/b@1.2",
			Request{Location: Location{"https://gitlab.com/g/o/r.git", "a/b"}, Version: "1.2"},
		},
		{"a scheme in upper case", "GH:o/r@1.2", Request{Location: Location{Repository: onGitHub}, Version: "1.2"}},
		{"a repository's page", "https://github.com/o/r/", Request{Location: Location{Repository: onGitHub}}},
		{"an archive in a page's place", "https://github.com/o/r.tar.xz", Request{Archive: "https://github.com/o/r.tar.xz"}},
		{"that with a query", "https://gitlab.com/o/r.ZIP?a=b", Request{Archive: "https://gitlab.com/o/r.ZIP?a=b"}},
		{
			"a repository named like an archive", "gh:o/r.zip",
			Request{Location: Location{Repository: "https://github.com/o/r.zip.git"}},
		},
		{"scp's form", "git@h.test:r.git", Request{Location: Location{Repository: "git@h.test:r.git"}}},
		{"ssh with no suffix", "ssh://h.test/r#v1", Request{Location: Location{"ssh://h.test/r", "v1"}}},
		{"an archive", "https://h.test/a-1.zip#MD5=abcd", Request{Archive: "https://h.test/a-1.zip", Hash: "MD5=abcd"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := ParseShorthand(c.text)
			assert.NoError(t, err)
			assert.Equal(t, c.want, got)
		})
	}
}

func TestShorthandsThatAreRefused(t *testing.T) {
	for name, text := range map[string]string{
		"nothing":                  "",
		"a bare name":              "fmt",
		"a relative folder":        "folder.git",
		"no name":                  "gh:fmt",
		"no name after one letter": "gh:a",
		"no owner":                 "gh:/fmt",
		"an option as a remote":    "--upload-pack=x:y.git",
		"an option as a URL":       "-x://y",
		"an option as a ref":       "gh:a/b#-x",
		"a control character":      "gh:a/b@1\n",
	} {
		t.Run(name, func(t *testing.T) {
			_, err := ParseShorthand(text)
			assert.Error(t, err)
		})
	}
}

// What is accepted is one kind of source, is no option, and keeps the text's own version and fragment.
func FuzzParseShorthand(f *testing.F) {
	for _, seed := range []string{
		"gh:a/b@1.2#v1.2", "https://github.com/a/b/", "git@h.test:a/b.git#c@1", "https://h.test/a.zip@2#MD5=00",
	} {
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
