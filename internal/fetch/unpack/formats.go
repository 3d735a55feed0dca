package unpack

import (
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// maxWindow is the most that a decoder keeps of its output. "xz -9" needs 64 MiB, and "zstd --ultra" 128.
const maxWindow = 256 << 20

var (
	errWindow        = srctree.Excess(fmt.Sprintf("it is packed with a dictionary of more than %d MiB", maxWindow>>20))
	errUnknownFormat = errors.New(
		"it is not a zip, a 7z, or a tar that is plain or packed with gzip, xz, bzip2 or zstd; check the URL")
)

// little is the byte order of the numbers in zip, 7z and xz.
var little = binary.LittleEndian

// formats are told apart by their first bytes, as CMake tells them. Plain tar has none, so it is last.
var formats = []struct {
	name, magic string
	read        func(x *extractor, file *io.SectionReader) error
}{
	{name: "zip", magic: "PK", read: (*extractor).readZip},
	{name: "7z", magic: "7z\xbc\xaf\x27\x1c", read: (*extractor).read7z},
	{name: "tar.gz", magic: "\x1f\x8b", read: tarIn(openGzip)},
	{name: "tar.xz", magic: "\xfd7zXZ\x00", read: (*extractor).readXZ},
	{name: "tar.bz2", magic: "BZh", read: tarIn(openBzip2)},
	{name: "tar.zst", magic: "\x28\xb5\x2f\xfd", read: tarIn(openZstd)},
	{name: "tar", read: tarIn(openPlain)},
}

// A decompressor returns the unpacked bytes of a stream.
type decompressor func(io.Reader) (io.Reader, error)

func openPlain(r io.Reader) (io.Reader, error) { return r, nil }
func openGzip(r io.Reader) (io.Reader, error)  { return gzip.NewReader(r) }
func openBzip2(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }
func openXZ(r io.Reader) (io.Reader, error)    { return xz.ReaderConfig{DictCap: maxWindow}.NewReader(r) }

func openZstd(r io.Reader) (io.Reader, error) {
	return zstd.NewReader(r,
		zstd.WithDecoderConcurrency(1), // with one decoder there are no goroutines to close
		zstd.WithDecoderLowmem(true),
		zstd.WithDecoderMaxWindow(maxWindow))
}

// read extracts an archive of any of the formats.
func (x *extractor) read(file *os.File) error {
	info, err := file.Stat()
	if err != nil {
		return err
	}
	x.quota.Packed = info.Size()
	start := make([]byte, 512)
	_, _ = file.ReadAt(start, 0) // a short file matches fewer formats
	// A plain tar starts with a file's name, which may look like any magic.
	if bytes.HasPrefix(start[257:], []byte("ustar")) {
		start = nil
	}
	for _, format := range formats {
		if bytes.HasPrefix(start, []byte(format.magic)) {
			x.result.Type = format.name
			return format.read(x, io.NewSectionReader(file, 0, info.Size()))
		}
	}
	return errUnknownFormat
}

// asExcess returns the limit that an error is about, or nil.
func asExcess(err error) error {
	var excess srctree.Excess
	var dictionary *lzma.ErrDictSize
	switch {
	case errors.As(err, &excess):
		return excess
	case errors.As(err, &dictionary),
		errors.Is(err, zstd.ErrWindowSizeExceeded),
		errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return errWindow
	}
	return nil
}
