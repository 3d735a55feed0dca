package srctree

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// Lock files hold the hash of this text, so it must never change.
func TestListing(t *testing.T) {
	dir := t.TempDir()
	testhost.Tree{
		"é b": "", "run*": "", "link@": "./", "BUILD/kept": "", "sub/WORKSPACE": "",
		"BUILD.bazel": "", "sub/BUILD": "", "WORKSPACE": "", ".git/HEAD": "", "sub/.git": "", ".lockstep-stamp": "",
	}.Write(t, dir)
	listing, err := List(dir)
	require.NoError(t, err)
	const want = `file e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855 "BUILD/kept"
link cdb4ee2aea69cc6a83331bbe96dc2caa9a299d21329efb0336fc02a82e1839a8 "link"
exec e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855 "run"
file e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855 "sub/WORKSPACE"
file e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855 "\u00e9 b"
`
	assert.Equal(t, want, string(listing.Bytes()))
	assert.Equal(t, listing, ParseListing(listing.Bytes()))
}

func TestCleanTarget(t *testing.T) {
	for _, c := range []struct{ name, target, want string }{
		{"the link's own folder", "./", "."},
		{"dots and spare slashes", "./..//a/", "../a"},
		{"a parent in the middle", "s/../a.h", "s/../a.h"},
		{"an absolute path", "//a/.", "/a"},
	} {
		t.Run(c.name, func(t *testing.T) { assert.Equal(t, c.want, CleanTarget(c.target)) })
	}
}

func FuzzParse(f *testing.F) {
	f.Add("a b\n\"\xe9", "file 00 \"a\"\nlink\n")
	f.Fuzz(func(t *testing.T, name, text string) {
		listing := ParseListing([]byte(text))
		listing[name] = Item{Link, SHA256([]byte(text))}
		assert.Equal(t, listing, ParseListing(listing.Bytes()))
	})
}
