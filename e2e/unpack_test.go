package e2e

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// tarOf packs entries with no content, in their order.
func tarOf(t *testing.T, headers ...tar.Header) []byte {
	var packed bytes.Buffer
	w := tar.NewWriter(&packed)
	for _, header := range headers {
		require.NoError(t, w.WriteHeader(&header))
	}
	require.NoError(t, w.Close())
	return packed.Bytes()
}

// zipOf packs entries that each hold "content".
func zipOf(t *testing.T, headers ...zip.FileHeader) []byte {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for _, header := range headers {
		header.Method = zip.Deflate
		file, err := w.CreateHeader(&header)
		require.NoError(t, err)
		_, err = file.Write([]byte("content"))
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return packed.Bytes()
}

// archiveProject has one package, alder, with this archive, and no lock.
func archiveProject(t *testing.T, archive []byte) *project {
	return alderProject(t, testhost.New(t).Put(t, "alder", archive), archive)
}

func TestCMakeRefusesEntriesThatPointOutside(t *testing.T) {
	t.Parallel()
	outside := t.TempDir()
	for name, archive := range map[string][]byte{
		"parent":         tree{"top/../../escaped.txt": ""}.TarGz(t),
		"absolute":       tree{outside + "/escaped.txt": ""}.TarGz(t),
		"through a link": tree{"./top/a;[b@": outside, "top/a;[b/escaped.txt": ""}.TarGz(t),
		"hard link":      tarOf(t, tar.Header{Name: "top/a", Typeflag: tar.TypeLink, Linkname: "../archive"}),
	} {
		t.Run(name, func(t *testing.T) {
			p := archiveProject(t, archive)
			forEachCMake(t, func(t *testing.T, cmake string) {
				assert.Contains(t, p.configure(t, cmake, tempDir(t)).fails(t), "points outside its folder")
			})
		})
	}
	assert.Empty(t, testhost.ReadTree(t, outside))
}

func TestCMakeMakesFoldersWritable(t *testing.T) {
	t.Parallel()
	p := archiveProject(t, tarOf(t,
		tar.Header{Name: "top/", Mode: 0o555},
		tar.Header{Name: "top/a../", Mode: 0o555},
		tar.Header{Name: "top/a../..b", Mode: 0o444}))
	forEachCMake(t, func(t *testing.T, cmake string) {
		build := tempDir(t)
		p.configure(t, cmake, build).ok(t)
		info, err := os.Stat(filepath.Join(cmakeTree(t, build, "alder"), "a.."))
		require.NoError(t, err)
		assert.NotZero(t, info.Mode()&0o200)
	})
}
