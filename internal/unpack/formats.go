package unpack

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/bodgit/sevenzip"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// formats are told apart by their first bytes, as CMake tells them. Plain tar has none.
var formats = []struct {
	name, magic string
	read        func(x *extractor, file *os.File, size int64) error
}{
	{"zip", "PK", (*extractor).readZip},
	{"7z", "7z\xbc\xaf\x27\x1c", (*extractor).read7z},
	{"tar.gz", "\x1f\x8b", tarIn(func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) })},
	{"tar.xz", "\xfd7zXZ\x00", tarIn(func(r io.Reader) (io.Reader, error) { return xz.NewReader(r) })},
	{"tar.bz2", "BZh", tarIn(func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil })},
	{"tar.zst", "\x28\xb5\x2f\xfd", tarIn(func(r io.Reader) (io.Reader, error) {
		// With one decoder there are no goroutines to close.
		return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true))
	})},
	{"tar", "", tarIn(func(r io.Reader) (io.Reader, error) { return r, nil })},
}

var errUnknownFormat = errors.New("it is not a zip, a 7z, or a tar that is plain or packed with gzip, xz, bzip2 or zstd; check the URL")

func (x *extractor) read(file *os.File) error {
	info, err := file.Stat()
	if err != nil {
		return err
	}
	start := make([]byte, 512)
	_, _ = file.ReadAt(start, 0) // a short file matches fewer formats
	// A plain tar starts with a file's name, which may look like any magic.
	plainTar := bytes.HasPrefix(start[257:], []byte("ustar"))
	for _, format := range formats {
		if format.magic == "" || !plainTar && bytes.HasPrefix(start, []byte(format.magic)) {
			x.result.Type = format.name
			return format.read(x, file, info.Size())
		}
	}
	return errUnknownFormat
}

// maxTrailer is how much is read after the end of a tar.
const maxTrailer = 64 << 20

func tarIn(decompress func(io.Reader) (io.Reader, error)) func(*extractor, *os.File, int64) error {
	return func(x *extractor, file *os.File, _ int64) error {
		stream, err := decompress(bufio.NewReaderSize(file, 128<<10))
		if err != nil {
			return err
		}
		if err := x.readTar(tar.NewReader(stream)); err != nil {
			return err
		}
		// Bazel fails on bytes after the packed stream, such as padding, and CMake does not.
		if _, err := io.CopyN(io.Discard, stream, maxTrailer); !errors.Is(err, io.EOF) {
			x.result.NeedsCMake = true
		}
		return nil
	}
}

func (x *extractor) readTar(archive *tar.Reader) error {
	for {
		header, err := archive.Next()
		switch {
		case err != nil && x.entries == 0:
			return errUnknownFormat
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case header.Typeflag == tar.TypeXGlobalHeader: // "git archive" stores the commit id in one
			continue
		}
		if records := header.PAXRecords; records["hdrcharset"] != "BINARY" {
			if records["path"] != "" {
				header.Name = x.composed(header.Name)
			}
			if records["linkpath"] != "" {
				header.Linkname = x.composed(header.Linkname)
			}
		}
		e := entry{name: header.Name, mode: header.FileInfo().Mode(), content: archive}
		switch header.Typeflag {
		case tar.TypeLink:
			e.hardLink = header.Linkname
		case tar.TypeSymlink:
			e.content = strings.NewReader(header.Linkname)
		}
		if err := x.add(e); err != nil {
			return err
		}
	}
}

func (x *extractor) readZip(file *os.File, size int64) error {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return err
	}
	const unix, utf8Flag, typeBits, linkType = 3, 0x800, 0o170000, 0o120000
	for _, member := range archive.File {
		e := entry{name: member.Name, mode: member.Mode()}
		if member.Flags&utf8Flag != 0 {
			e.name = x.composed(e.name)
		} else if !utf8.ValidString(e.name) {
			x.result.NeedsCMake = true // only CMake keeps the name's bytes
		}
		// Old Windows tools write these, and only CMake takes them for slashes.
		if strings.Contains(e.name, `\`) && !strings.Contains(e.name, "/") {
			e.name, x.result.NeedsCMake = strings.ReplaceAll(e.name, `\`, "/"), true
		}
		if strings.HasSuffix(e.name, "/") {
			e.mode = fs.ModeDir
		} else if member.CreatorVersion>>8 != unix || member.ExternalAttrs>>16 == 0 {
			e.mode, x.result.NoModes = 0o644, true
			// Bazel makes a link whatever system wrote the entry.
			x.result.NeedsCMake = x.result.NeedsCMake || member.ExternalAttrs>>16&typeBits == linkType
		}
		if err := x.addOpened(e, member.Open); err != nil {
			return err
		}
	}
	return nil
}

func (x *extractor) read7z(file *os.File, size int64) error {
	x.result.NeedsCMake = true // Bazel reads 7z only from version 9
	archive, err := sevenzip.NewReader(file, size)
	if err != nil {
		return err
	}
	for _, member := range archive.File {
		if err := x.addOpened(entry{name: x.composed(member.Name), mode: member.Mode()}, member.Open); err != nil {
			return err
		}
	}
	return nil
}

func (x *extractor) addOpened(e entry, open func() (io.ReadCloser, error)) error {
	content, err := open()
	if err != nil {
		return err
	}
	defer content.Close()
	e.content = content
	return x.add(e)
}
