package unpack

import (
	"archive/zip"
	"bufio"
	"bytes"
	"io"
	"io/fs"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

func (x *extractor) readZip(file *io.SectionReader) error {
	for _, start := range zipDirectories(file) {
		if err := countZipDirectory(io.NewSectionReader(file, start, file.Size())); err != nil {
			return err
		}
	}
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return err
	}
	var entries []listedEntry
	for _, file := range archive.File {
		entries = append(entries, listedEntry{x.zipEntry(file), file.Open})
	}
	return x.addAll(entries)
}

// zipEntry returns an entry with the name and the mode that CMake gives it, and notes where Bazel differs.
func (x *extractor) zipEntry(file *zip.File) entry {
	const (
		creatorUnix = 3
		utf8Flag    = 0x800
		typeBits    = 0o170000 // S_IFMT
		linkType    = 0o120000 // S_IFLNK
	)
	e := entry{name: file.Name, mode: file.Mode(), size: file.UncompressedSize64}
	if file.Flags&utf8Flag != 0 {
		e.name = x.unicodeName(e.name)
	} else if !utf8.ValidString(e.name) {
		x.result.NeedsCMake = true // only CMake keeps the name's bytes
	}
	// Old Windows tools write these, and only CMake takes them for slashes.
	if strings.Contains(e.name, `\`) && !strings.Contains(e.name, "/") {
		e.name = strings.ReplaceAll(e.name, `\`, "/")
		x.result.NeedsCMake = true
	}
	unixMode := file.ExternalAttrs >> 16
	if strings.HasSuffix(e.name, "/") {
		e.mode = fs.ModeDir
	} else if file.CreatorVersion>>8 != creatorUnix || unixMode == 0 {
		e.mode = 0o644
		x.result.NoModes = true
		if unixMode&typeBits == linkType {
			x.result.NeedsCMake = true // Bazel makes a link whatever system wrote the entry
		}
	}
	return e
}

// zipDirectories returns the places where a zip's directory may start: where its
// end record says, and, for a file with bytes before the zip, just before that record.
func zipDirectories(file *io.SectionReader) []int64 {
	const (
		endSize     = 22       // the end record, less its comment
		locatorSize = 20       // the record before it in a zip64, which points to the zip64 end record
		end64Size   = 56       // the zip64 end record
		searched    = 65 << 10 // how far from the file's end archive/zip looks for the end record
	)
	tail := make([]byte, min(file.Size(), searched+locatorSize))
	_, _ = file.ReadAt(tail, file.Size()-int64(len(tail))) // archive/zip reports what is wrong
	at := bytes.LastIndex(tail[:max(0, len(tail)-endSize+4)], []byte("PK\x05\x06"))
	if at < 0 {
		return nil
	}
	end := file.Size() - int64(len(tail)-at)
	// Each kind of end record has the directory's offset and its size.
	starts := []int64{int64(little.Uint32(tail[at+16:])), end - int64(little.Uint32(tail[at+12:]))}
	locator := tail[max(0, at-locatorSize):at]
	if len(locator) == locatorSize && bytes.HasPrefix(locator, []byte("PK\x06\x07")) {
		record := make([]byte, end64Size)
		end = int64(little.Uint64(locator[8:]))
		_, _ = file.ReadAt(record, end)
		starts = append(starts, int64(little.Uint64(record[48:])), end-int64(little.Uint64(record[40:])))
	}
	slices.Sort(starts)
	return slices.DeleteFunc(slices.Compact(starts), func(start int64) bool { return start < 0 })
}

// countZipDirectory refuses too many entries before archive/zip holds them all
// in memory. That package reads on whatever number the end record gives.
func countZipDirectory(directory io.Reader) error {
	const headerSize = 46
	in := bufio.NewReaderSize(directory, 128<<10)
	for count := uint64(1); ; count++ {
		header, _ := in.Peek(headerSize) // a short one ends the directory
		if len(header) < headerSize || string(header[:4]) != "PK\x01\x02" {
			return nil
		}
		if err := srctree.CheckEntries(count); err != nil {
			return err
		}
		nameSize := int(little.Uint16(header[28:]))
		extraSize := int(little.Uint16(header[30:]))
		commentSize := int(little.Uint16(header[32:]))
		_, _ = in.Discard(headerSize + nameSize + extraSize + commentSize)
	}
}
