package unpack

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/ulikunitz/xz"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/testhost"
)

// tarHeader returns the start of a tar, with no content.
func tarHeader(t testing.TB, header tar.Header) []byte {
	var archive bytes.Buffer
	require.NoError(t, tar.NewWriter(&archive).WriteHeader(&header))
	return archive.Bytes()
}

// zipOfSizes returns a zip of empty files that declare other sizes.
func zipOfSizes(t testing.TB, sizes ...uint64) []byte {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for i, size := range sizes {
		_, err := w.CreateRaw(&zip.FileHeader{Name: fmt.Sprint(i), UncompressedSize64: size})
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return archive.Bytes()
}

// sevenZip returns a 7z of packed streams and a header, with the right checksums.
func sevenZip(streams, header string) []byte {
	start := little.AppendUint64(little.AppendUint64(nil, uint64(len(streams))), uint64(len(header)))
	start = little.AppendUint32(start, crc32.ChecksumIEEE([]byte(header)))
	signature := little.AppendUint32([]byte("7z\xbc\xaf\x27\x1c\x00\x04"), crc32.ChecksumIEEE(start))
	return slices.Concat(signature, start, []byte(streams+header))
}

// oneStream describes a stream of two packed bytes.
func oneStream(coder, size string) string {
	return "\x06\x00\x01\x09\x02\x00" + "\x07\x0b\x01\x00\x01" + coder + "\x0c" + size + "\x00"
}

// oneFile returns a 7z with the file "a".
func oneFile(coder, size string) []byte {
	return sevenZip("hi", "\x01\x04"+oneStream(coder, size)+"\x08\x00\x00"+"\x05\x01\x11\x05\x00a\x00\x00\x00\x00\x00")
}

const (
	// stored is a 7z coder that copies.
	stored = "\x01\x00"
	// huge is the 7z number 1<<40.
	huge = "\xff\x00\x00\x00\x00\x00\x01\x00\x00"
)

// xzWithDictionary returns a tar.xz of the empty file "a", with a code for the size of its dictionary.
func xzWithDictionary(t testing.TB, code byte) []byte {
	var packed bytes.Buffer
	w, err := xz.WriterConfig{DictCap: 4096}.NewWriter(&packed)
	require.NoError(t, err)
	_, err = w.Write(tarHeader(t, tar.Header{Name: "a"}))
	require.NoError(t, errors.Join(err, w.Close()))
	block := packed.Bytes()[12:24]
	block[4] = code
	little.PutUint32(block[8:], crc32.ChecksumIEEE(block[:8]))
	return packed.Bytes()
}

// xzIndex returns the end of an xz stream that declares one block.
func xzIndex(size uint64) []byte {
	index := append(binary.AppendUvarint([]byte{0, 1, 4}, size), make([]byte, 16)...)[:16]
	return slices.Concat(make([]byte, 12+4), index, []byte("crc \x03\x00\x00\x00\x00\x00YZ"))
}

func TestLimitsAreMetBeforeAnythingIsWritten(t *testing.T) {
	const (
		size    = "more than 32 GiB"
		ratio   = "200 times its own size"
		entries = "more than 1000000 entries"
		window  = "dictionary of more than 256 MiB"
	)
	for _, test := range []struct {
		name    string
		archive []byte
		want    string
	}{
		{name: "tar size", archive: tarHeader(t, tar.Header{Name: "a", Size: 33 << 30}), want: size},
		{name: "tar ratio", archive: tarHeader(t, tar.Header{Name: "a", Size: 3 << 30}), want: ratio},
		{
			name:    "long path",
			archive: tarHeader(t, tar.Header{Name: strings.Repeat("a", 2049)}),
			want:    "more than 2048 bytes",
		},
		{
			name:    "deep path",
			archive: tarHeader(t, tar.Header{Name: strings.Repeat("a/", 128) + "a"}),
			want:    "more than 128 parts",
		},
		{
			name:    "long target",
			archive: tarHeader(t, tar.Header{Name: "a", Typeflag: tar.TypeSymlink, Linkname: strings.Repeat("a", 2049)}),
			want:    "target of more than 2048",
		},
		{name: "zip size", archive: zipOfSizes(t, 0, 1, math.MaxUint64), want: size},
		{name: "zip ratio", archive: zipOfSizes(t, 0, 2<<30, 1), want: ratio},
		{
			name:    "xz index",
			archive: slices.Concat(xzWithDictionary(t, 0), xzIndex(3<<30), xzWithDictionary(t, 0)),
			want:    ratio,
		},
		{name: "xz dictionary", archive: xzWithDictionary(t, 33), want: window},
		{name: "zstd window", archive: []byte("\x28\xb5\x2f\xfd\x00\x98\x01\x00\x00"), want: window},
		{name: "7z size", archive: oneFile(stored, huge), want: size},
		{name: "7z LZMA", archive: oneFile("\x23\x03\x01\x01\x05\x5d\x00\x00\x00\x40", "\x02"), want: window},
		{name: "7z LZMA2", archive: oneFile("\x21\x21\x01\x28", "\x02"), want: window},
		{name: "7z files", archive: sevenZip("", "\x01\x05"+huge), want: entries},
		{name: "7z folders", archive: sevenZip("", "\x01\x04\x07\x0b"+huge), want: entries},
		{name: "7z coders", archive: sevenZip("", "\x01\x04\x07\x0b\x01\x00"+huge), want: "header is damaged"},
		{
			name:    "7z packed header",
			archive: sevenZip("\x01\x05"+huge, "\x17\x06\x00\x01\x09\x0b\x00\x07\x0b\x01\x00\x01"+stored+"\x0c\x0b\x00\x00"),
			want:    entries,
		},
		{name: "7z with no streams", archive: sevenZip("", "\x01\x05\x01\x00\x00"), want: "header is damaged"},
	} {
		t.Run(test.name, func(t *testing.T) {
			_, left, err := unpack(t, test.archive)
			assert.ErrorContains(t, err, test.want)
			assert.Empty(t, left)
		})
	}
}

func TestWhatIsWithinTheLimits(t *testing.T) {
	deep := strings.Repeat("a/", 127) + "a"
	for _, test := range []struct {
		name    string
		archive []byte
		want    testhost.Tree
	}{
		{name: "xz dictionary", archive: xzWithDictionary(t, 32), want: testhost.Tree{"in/a": ""}},
		{name: "deep path", archive: tarHeader(t, tar.Header{Name: deep}), want: testhost.Tree{"in/" + deep: ""}},
		{name: "7z", archive: oneFile(stored, "\x02"), want: testhost.Tree{"in/a": "hi"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			_, files, err := unpack(t, test.archive)
			require.NoError(t, err)
			assert.Equal(t, test.want, files)
		})
	}
}

func TestATarThatPacksOddlyWellIsMeasuredFirst(t *testing.T) {
	zeros := slices.Concat(tarHeader(t, tar.Header{Name: "first", Size: 2 << 20}), make([]byte, 2<<20))
	encoder, err := zstd.NewWriter(nil)
	require.NoError(t, err)
	archive := slices.Concat(
		zeros,
		tarHeader(t, tar.Header{Name: "second"}),
		tarHeader(t, tar.Header{Name: "last", Size: 2 << 30}),
	)
	_, left, err := unpack(t, encoder.EncodeAll(archive, nil))
	assert.ErrorContains(t, err, "200 times its own size")
	assert.Equal(t, []string{"in/first"}, slices.Collect(maps.Keys(left)))
}

func TestHardLinksCountAsCopies(t *testing.T) {
	archive := slices.Concat(tarHeader(t, tar.Header{Name: "a", Size: 4 << 20}), make([]byte, 4<<20))
	for i := range 512 {
		link := tar.Header{Name: fmt.Sprint(i), Typeflag: tar.TypeLink, Linkname: "a"}
		archive = append(archive, tarHeader(t, link)...)
	}
	file := filepath.Join(t.TempDir(), "archive")
	require.NoError(t, os.WriteFile(file, archive, 0o644))
	_, err := Archive(t.Context(), file, t.TempDir())
	assert.ErrorContains(t, err, "200 times its own size")
}

func TestZipDirectoryIsCountedWhateverItsEndSays(t *testing.T) {
	one := zipOfSizes(t, 0)
	start := bytes.Index(one, []byte("PK\x01\x02"))
	end := bytes.Index(one, []byte("PK\x05\x06"))
	archive := slices.Concat(one[:start], bytes.Repeat(one[start:end], srctree.MaxEntries+1), one[end:])
	err := new(extractor).readZip(io.NewSectionReader(bytes.NewReader(archive), 0, int64(len(archive))))
	assert.ErrorContains(t, err, "more than 1000000 entries")
}

func TestLongChainsOfLinks(t *testing.T) {
	links := Links{"loop": strings.Repeat("loop/", 400), "0": "."}
	for i := range 1000 {
		links[fmt.Sprint(i+1)] = fmt.Sprintf("%d/%[1]d", i)
	}
	assert.Empty(t, links.Escaping())
	links["out"] = "1000/.."
	assert.Equal(t, []string{"out"}, links.Escaping())
}
