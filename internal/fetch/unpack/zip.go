package unpack

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/binary"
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
	members := make([]member, len(archive.File))
	for i, file := range archive.File {
		members[i] = member{x.zipEntry(file), file.Open}
	}
	return x.addAll(members)
}

func (x *extractor) zipEntry(file *zip.File) entry {
	const unix, utf8Flag, typeBits, linkType = 3, 0x800, 0o170000, 0o120000
	e := entry{name: file.Name, mode: file.Mode(), size: file.UncompressedSize64}
	if file.Flags&utf8Flag != 0 {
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
	} else if file.CreatorVersion>>8 != unix || file.ExternalAttrs>>16 == 0 {
		e.mode, x.result.NoModes = 0o644, true
		// Bazel makes a link whatever system wrote the entry.
		x.result.NeedsCMake = x.result.NeedsCMake || file.ExternalAttrs>>16&typeBits == linkType
	}
	return e
}

var little = binary.LittleEndian

// zipDirectories returns the places where a zip's directory may start: where its
// end record says, and, for a file with bytes before the zip, just before that record.
func zipDirectories(file *io.SectionReader) []int64 {
	const endSize, locatorSize, end64Size, searched = 22, 20, 56, 65 << 10
	tail := make([]byte, min(file.Size(), searched+locatorSize))
	_, _ = file.ReadAt(tail, file.Size()-int64(len(tail))) // archive/zip reports what is wrong
	at := bytes.LastIndex(tail[:max(0, len(tail)-endSize+4)], []byte("PK\x05\x06"))
	if at < 0 {
		return nil
	}
	end := file.Size() - int64(len(tail)-at)
	starts := []int64{int64(little.Uint32(tail[at+16:])), end - int64(little.Uint32(tail[at+12:]))}
	if locator := tail[max(0, at-locatorSize):at]; len(locator) == locatorSize && bytes.HasPrefix(locator, []byte("PK\x06\x07")) {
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
		_, _ = in.Discard(headerSize + int(little.Uint16(header[28:])) + int(little.Uint16(header[30:])) + int(little.Uint16(header[32:])))
	}
}
