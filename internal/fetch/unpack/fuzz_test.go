package unpack

import (
	"archive/tar"
	"bytes"
	"io"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// Whatever the archive, nothing lands beside the folder, and an accepted tree has no way out.
func FuzzArchive(f *testing.F) {
	f.Add(testhost.Tree{"top/a*": "a", "top/l@": "a"}.TarGz(f))
	f.Add(slices.Concat(
		tarHeader(f, tar.Header{Name: "l", Typeflag: tar.TypeSymlink, Linkname: ".."}),
		tarHeader(f, tar.Header{Name: "l/x"}),
	))
	f.Add(zipOfSizes(f, 0, 0))
	f.Add(xzWithDictionary(f, 0))
	f.Add(oneFile(stored, "\x02"))
	f.Fuzz(func(t *testing.T, archive []byte) {
		_, files, err := unpack(t, archive)
		for name, content := range files {
			require.True(t, strings.HasPrefix(name, "in/"), name)
			if err == nil && strings.HasSuffix(name, "@") {
				assert.False(t, path.IsAbs(content), name)
			}
		}
	})
}

// The checksums of a 7z would keep FuzzArchive out of its header.
func Fuzz7zHeader(f *testing.F) {
	f.Add(string(oneFile(stored, "\x02")[startHeaderSize+2:]))
	f.Add("\x17" + oneStream("\x21\x21\x01\x00", "\x02") + "\x00")
	f.Fuzz(func(t *testing.T, header string) {
		archive := sevenZip("hi", header)
		file := io.NewSectionReader(bytes.NewReader(archive), 0, int64(len(archive)))
		if check7z(file) != nil {
			return
		}
		// What passes the check cannot make the library allocate more than the most entries need.
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, _ = unpack(t, archive)
		runtime.ReadMemStats(&after)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(2<<30))
	})
}

// Escaping agrees with the system, for links that lead to something.
func FuzzEscaping(f *testing.F) {
	f.Add("d/b", "..", "d/b/..")
	f.Add("b", "a", "./d//e/../..")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		// The tree is so deep in the folder that no link leaves that.
		all := a + b + c
		emptyOrAbsolute := slices.ContainsFunc([]string{a, b, c}, func(s string) bool { return s == "" || path.IsAbs(s) })
		if strings.Trim(all, "abcde./") != "" || strings.Count(all, "..") > 4 || emptyOrAbsolute {
			t.Skip()
		}
		outer, err := filepath.EvalSymlinks(t.TempDir())
		require.NoError(t, err)
		dir := filepath.Join(outer, strings.Repeat("x/", 16))
		testhost.Tree{"d/e/file": "", "a@": a, "d/b@": b, "c@": c}.Write(t, dir)
		links, err := ReadLinks(dir)
		require.NoError(t, err)
		for name := range links {
			if end, err := filepath.EvalSymlinks(filepath.Join(dir, name)); err == nil {
				assert.Equal(t, !strings.HasPrefix(end, dir), slices.Contains(links.Escaping(), name), name)
			}
		}
	})
}
