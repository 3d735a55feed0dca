package unpack

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// unpack extracts an archive into a folder named "in". It returns the files
// of the folder above that one, so that any that were written outside show.
func unpack(t *testing.T, archive []byte) (Result, testhost.Tree, error) {
	file := filepath.Join(t.TempDir(), "archive")
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(file, archive, 0o644))
	require.NoError(t, os.Mkdir(dir+"/in", 0o755))
	result, err := Archive(t.Context(), file, dir+"/in")
	return result, testhost.ReadTree(t, dir), err
}

func TestEntriesThatPointOutsideAreRefused(t *testing.T) {
	for name, files := range map[string]testhost.Tree{
		"parent":            {"../x": "x"},
		"parent, inside":    {"top/../../x": "x"},
		"absolute":          {"/x": "x"},
		"absolute link":     {"top/link@": "/etc"},
		"link above top":    {"top/link@": "../other"},
		"link via a link":   {"top/s@": ".", "top/out@": "s/s/s/../../.."},
		"through a link":    {"a@": "..", "a/x": "x"},
		"through two links": {"a@": ".", "b@": "a/..", "b/x": "x"},
	} {
		t.Run(name, func(t *testing.T) {
			_, left, err := unpack(t, files.TarGz(t))
			assert.Error(t, err)
			assert.NotContains(t, left, "x")
		})
	}
}

func TestWhatIsNoArchive(t *testing.T) {
	whole := testhost.Tree{"a": string(bytes.Repeat([]byte("0123456789abcdef"), 1<<12))}.TarGz(t)
	for _, test := range []struct{ name, content, want string }{
		{name: "empty", content: "", want: "it is not a zip"},
		{name: "web page", content: "<html>", want: "it is not a zip"},
		{name: "cut short", content: string(whole[:len(whole)/2]), want: "unexpected EOF"},
	} {
		t.Run(test.name, func(t *testing.T) {
			_, _, err := unpack(t, []byte(test.content))
			assert.ErrorContains(t, err, test.want)
		})
	}
}

func TestZipFromWindows(t *testing.T) {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	_, err := w.Create(`top\a.txt`)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	result, files, err := unpack(t, archive.Bytes())
	require.NoError(t, err)
	assert.Equal(t, Result{Type: "zip", TopFolder: "top", NeedsCMake: true, NoModes: true}, result)
	assert.Equal(t, testhost.Tree{"in/top/a.txt": ""}, files)
}

func TestCompose(t *testing.T) {
	for _, test := range []struct{ name, input, want string }{
		{name: "one accent", input: "e\u0301.h", want: "\u00e9.h"},
		{name: "Hangul", input: "\u1100\u1161\u11a8", want: "\uac01"},
		{name: "two accents", input: "e\u0323\u0302", want: "\u1ec7"},
		// NFC would change these too.
		{name: "characters with an equivalent", input: "\u212b\uf900", want: "\u212b\uf900"},
		{name: "a character that NFC splits", input: "\u0958", want: "\u0958"},
		{name: "accents out of order", input: "q\u0307\u0323", want: "q\u0307\u0323"},
	} {
		t.Run(test.name, func(t *testing.T) {
			assert.Equal(t, test.want, compose(test.input), "%+q", test.input)
		})
	}
}
