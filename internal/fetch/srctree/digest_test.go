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
	const empty = " e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855 "
	const dot = " cdb4ee2aea69cc6a83331bbe96dc2caa9a299d21329efb0336fc02a82e1839a8 "
	assert.Equal(t, "file"+empty+`"BUILD/kept"`+"\nlink"+dot+`"link"`+"\nexec"+empty+`"run"`+"\nfile"+empty+`"sub/WORKSPACE"`+"\nfile"+empty+`"\u00e9 b"`+"\n",
		string(listing.Bytes()))
	assert.Equal(t, listing, ParseListing(listing.Bytes()))
}

func TestCleanTarget(t *testing.T) {
	for target, want := range map[string]string{"./": ".", "./..//a/": "../a", "s/../a.h": "s/../a.h", "//a/.": "/a"} {
		assert.Equal(t, want, CleanTarget(target), target)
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
