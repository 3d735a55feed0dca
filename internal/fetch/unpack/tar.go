package unpack

import (
	"archive/tar"
	"bufio"
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

const (
	// maxTrailer is how much is read after the end of a tar.
	maxTrailer = 64 << 20

	// A tar has no directory, so only reading it through shows its size. That would slow real archives. It is done
	// for one that has given more than suspiciousSize bytes, and more than suspiciousRatio times what was read.
	suspiciousSize  = 1 << 20
	suspiciousRatio = 25
)

// A tarStream is the unpacked bytes of a tar. It counts them all, since headers can go on with no entry.
type tarStream struct {
	x *extractor
	// packed is this stream's own view of the archive, so its offset is how much has been read.
	packed   *io.SectionReader
	unpacked io.Reader
	quota    srctree.Quota
	// size is how many unpacked bytes have been read.
	size int64
}

func (x *extractor) openTar(file *io.SectionReader, decompress decompressor) (*tarStream, error) {
	packed := io.NewSectionReader(file, 0, file.Size())
	unpacked, err := decompress(bufio.NewReaderSize(packed, 32<<10))
	return &tarStream{x: x, packed: packed, unpacked: unpacked, quota: srctree.Quota{Packed: file.Size()}}, err
}

func (s *tarStream) Read(buffer []byte) (int, error) {
	n, err := s.unpacked.Read(buffer)
	s.size += int64(n)
	if stop := cmp.Or(s.x.ctx.Err(), s.quota.Grow(uint64(n))); stop != nil {
		return 0, stop
	}
	return n, err
}

// isSuspicious reports whether the stream so far has unpacked to far more than source code does.
func (s *tarStream) isSuspicious() bool {
	packedSize, _ := s.packed.Seek(0, io.SeekCurrent) // it cannot fail
	return s.size > max(suspiciousSize, suspiciousRatio*packedSize)
}

// each calls visit with every entry, until it fails. A stream with no readable entry is taken not to be a tar.
func (s *tarStream) each(visit func(entry) error) error {
	archive := tar.NewReader(s)
	first := true
	for {
		header, err := archive.Next()
		switch {
		case err != nil && first:
			return cmp.Or(asExcess(err), errUnknownFormat)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case header.Typeflag == tar.TypeXGlobalHeader: // "git archive" stores the commit id in one
			continue
		}
		first = false
		if err := visit(s.x.tarEntry(header, archive)); err != nil {
			return err
		}
	}
}

func (x *extractor) tarEntry(header *tar.Header, content io.Reader) entry {
	// The names in a PAX header are UTF-8, unless it says otherwise.
	if records := header.PAXRecords; records["hdrcharset"] != "BINARY" {
		if records["path"] != "" {
			header.Name = x.unicodeName(header.Name)
		}
		if records["linkpath"] != "" {
			header.Linkname = x.unicodeName(header.Linkname)
		}
	}
	e := entry{name: header.Name, mode: header.FileInfo().Mode(), size: uint64(header.Size), content: content}
	switch header.Typeflag {
	case tar.TypeLink:
		e.size = 0
		e.hardLink = header.Linkname
	case tar.TypeSymlink:
		e.size = uint64(len(header.Linkname))
		e.content = strings.NewReader(header.Linkname)
	}
	return e
}

// tarIn returns the function that extracts a tar in one kind of compression.
func tarIn(decompress decompressor) func(*extractor, *io.SectionReader) error {
	return func(x *extractor, file *io.SectionReader) error {
		stream, err := x.openTar(file, decompress)
		if err != nil {
			return err
		}
		measured := false
		err = stream.each(func(e entry) error {
			if err := e.countIn(&x.quota); err != nil {
				return err
			}
			if !measured && stream.isSuspicious() {
				measured = true
				if err := x.measureTar(file, decompress); err != nil {
					return err
				}
			}
			return x.add(e)
		})
		if err != nil {
			return err
		}
		// Bazel fails on bytes after the packed stream, such as padding, and CMake does not.
		if _, err := io.CopyN(io.Discard, stream, maxTrailer); !errors.Is(err, io.EOF) {
			x.result.NeedsCMake = true
		}
		return x.ctx.Err()
	}
}

// measureTar reads a tar through, and writes nothing. It fails only for a limit.
func (x *extractor) measureTar(file *io.SectionReader, decompress decompressor) error {
	stream, err := x.openTar(file, decompress)
	if err != nil {
		return err
	}
	count := srctree.Quota{Packed: file.Size()}
	return asExcess(stream.each(func(e entry) error { return e.countIn(&count) }))
}
