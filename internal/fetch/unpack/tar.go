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
	// A tar has no directory, so only reading it through shows its size. That would
	// slow real archives, and is done for one that gives this many times what was read.
	oddRatio, oddAfter = 25, 1 << 20
)

type decompressor func(io.Reader) (io.Reader, error)

// A tarStream is the unpacked bytes of a tar. It counts them all, since headers can go on with no entry.
type tarStream struct {
	x        *extractor
	file     *io.SectionReader
	unpacked io.Reader
	quota    srctree.Quota
	given    int64
}

func openTar(x *extractor, file *io.SectionReader, decompress decompressor) (*tarStream, error) {
	s := &tarStream{x: x, file: io.NewSectionReader(file, 0, file.Size()), quota: srctree.Quota{Packed: file.Size()}}
	var err error
	s.unpacked, err = decompress(bufio.NewReaderSize(s.file, 32<<10))
	return s, err
}

func (s *tarStream) Read(buffer []byte) (int, error) {
	n, err := s.unpacked.Read(buffer)
	s.given += int64(n)
	if stop := cmp.Or(s.x.ctx.Err(), s.quota.Grow(uint64(n))); stop != nil {
		return 0, stop
	}
	return n, err
}

func (s *tarStream) isOdd() bool {
	taken, _ := s.file.Seek(0, io.SeekCurrent) // it cannot fail
	return s.given > max(oddAfter, oddRatio*taken)
}

// each calls a function with every entry.
func (s *tarStream) each(visit func(entry) error) error {
	archive := tar.NewReader(s)
	for first := true; ; {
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
	if records := header.PAXRecords; records["hdrcharset"] != "BINARY" {
		if records["path"] != "" {
			header.Name = x.composed(header.Name)
		}
		if records["linkpath"] != "" {
			header.Linkname = x.composed(header.Linkname)
		}
	}
	e := entry{name: header.Name, mode: header.FileInfo().Mode(), size: uint64(header.Size), content: content}
	switch header.Typeflag {
	case tar.TypeLink:
		e.size, e.hardLink = 0, header.Linkname
	case tar.TypeSymlink:
		e.size, e.content = uint64(len(header.Linkname)), strings.NewReader(header.Linkname)
	}
	return e
}

func tarIn(decompress decompressor) func(*extractor, *io.SectionReader) error {
	return func(x *extractor, file *io.SectionReader) error {
		stream, err := openTar(x, file, decompress)
		if err != nil {
			return err
		}
		measured := false
		err = stream.each(func(e entry) error {
			if err := e.countIn(&x.quota); err != nil {
				return err
			}
			if !measured && stream.isOdd() {
				measured = true
				if err := measureTar(x, file, decompress); err != nil {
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
func measureTar(x *extractor, file *io.SectionReader, decompress decompressor) error {
	stream, err := openTar(x, file, decompress)
	if err != nil {
		return err
	}
	count := srctree.Quota{Packed: file.Size()}
	return asExcess(stream.each(func(e entry) error { return e.countIn(&count) }))
}
