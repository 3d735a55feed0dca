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

// unpack returns the folder above the one that it fills, so that strays show.
func unpack(t *testing.T, archive []byte) (Result, testhost.Tree, error) {
	file, dir := filepath.Join(t.TempDir(), "archive"), t.TempDir()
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
		_, left, err := unpack(t, files.TarGz(t))
		assert.Error(t, err, name)
		assert.NotContains(t, left, "x", name)
	}
}

func TestWhatIsNoArchive(t *testing.T) {
	whole := testhost.Tree{"a": string(bytes.Repeat([]byte("0123456789abcdef"), 1<<12))}.TarGz(t)
	for content, want := range map[string]string{"": "it is not a zip", "<html>": "it is not a zip", string(whole[:len(whole)/2]): "unexpected EOF"} {
		_, _, err := unpack(t, []byte(content))
		assert.ErrorContains(t, err, want)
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
	for name, want := range map[string]string{
		"e\u0301.h": "\u00e9.h", "\u1100\u1161\u11a8": "\uac01", "e\u0323\u0302": "\u1ec7",
		// NFC would change these too.
		"\u212b\uf900": "\u212b\uf900", "\u0958": "\u0958", "q\u0307\u0323": "q\u0307\u0323",
	} {
		assert.Equal(t, want, compose(name), "%+q", name)
	}
}
