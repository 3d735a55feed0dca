package unpack

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"github.com/ulikunitz/xz/lzma"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// This file follows 7-Zip's 7zFormat.txt, and uses its words. A coder is one step of unpacking,
// a folder is a chain of coders, and the output of a folder is cut into substreams, one for each file.

// The ids of a 7z header's parts.
const (
	idEnd           = 0
	idHeader        = 1
	idStreams       = 4
	idFiles         = 5
	idPackInfo      = 6
	idFolders       = 7
	idSubStreams    = 8
	idSizes         = 9
	idCRCs          = 10
	idFolderList    = 11
	idUnpackedSizes = 12
	idStreamCounts  = 13
	idPackedHeader  = 23
)

// The ids of the coders that the check must know.
const (
	coderCopy  = "\x00"
	coderLZMA  = "\x03\x01\x01"
	coderLZMA2 = "\x21"
	coderAES   = "\x06\xf1\x07\x01"
)

const (
	// startHeaderSize is that of the fixed record at the start of the file. Offsets count from its end.
	startHeaderSize = 32
	// max7zHeader holds the names of about a million files.
	max7zHeader = 256 << 20
	// maxCoders is 7-Zip's own limit on the coders and streams of a folder.
	maxCoders = 64
)

// check7z compares the numbers in a 7z's header with the limits. The library
// allocates whatever they ask for, and running out of memory cannot be caught.
func check7z(file *io.SectionReader) error {
	start := make([]byte, startHeaderSize)
	if _, err := file.ReadAt(start, 0); err != nil {
		return errDamaged7z
	}
	// The start header has the offset and the size of the real one.
	h := newHeader7z(file, section7z(file, little.Uint64(start[12:]), little.Uint64(start[20:])))
	if h.take(idPackedHeader) {
		h.streams()
		unpacked, err := h.unpack(file)
		if err != nil {
			return err
		}
		h = newHeader7z(file, unpacked)
	}
	h.expect(idHeader)
	if h.take(idStreams) {
		h.streams()
	}
	if h.take(idFiles) {
		h.count()
	} else {
		h.expect(idEnd)
	}
	return h.err
}

// section7z returns bytes of the file, which are none for numbers that make no sense.
func section7z(file *io.SectionReader, offset, size uint64) io.Reader {
	limit := uint64(file.Size())
	return io.NewSectionReader(file, startHeaderSize+int64(min(offset, limit)), int64(min(size, limit)))
}

// A header7z reads a header as far as its number of files. After an error it reads zeros.
type header7z struct {
	in    *bufio.Reader
	err   error
	quota srctree.Quota

	// coders counts those of all folders.
	coders uint64
	// These describe the last stream and coder that were read. A packed header has only one of each.
	offset, packedSize, unpackedSize uint64
	coder                            string
	properties                       []byte
}

func newHeader7z(file *io.SectionReader, header io.Reader) *header7z {
	return &header7z{in: bufio.NewReader(header), quota: srctree.Quota{Packed: file.Size()}}
}

// fail keeps the first error. It ignores nil.
func (h *header7z) fail(err error) { h.err = cmp.Or(h.err, err) }

func (h *header7z) byte() byte {
	b, err := h.in.ReadByte()
	if err != nil {
		h.fail(errDamaged7z)
	}
	if h.err != nil {
		return 0
	}
	return b
}

func (h *header7z) bytes(count uint64) []byte {
	data := make([]byte, count)
	for i := range data {
		data[i] = h.byte()
	}
	return data
}

// take reads an id if it is next, and reports whether it was.
func (h *header7z) take(id byte) bool {
	next, _ := h.in.Peek(1) // the next read meets any error
	return len(next) == 1 && next[0] == id && h.byte() == id
}

func (h *header7z) expect(id byte) {
	if h.byte() != id {
		h.fail(errDamaged7z)
	}
}

// number reads an integer of variable length. Its first byte starts with a 1 bit for each byte that follows.
func (h *header7z) number() uint64 {
	first := h.byte()
	more := bits.LeadingZeros8(^first)
	value := uint64(first&(0xff>>more)) << (8 * more)
	for i := range more {
		value |= uint64(h.byte()) << (8 * i)
	}
	return value
}

// upTo reads a number that is at most bound in any valid header.
func (h *header7z) upTo(bound uint64) uint64 {
	if value := h.number(); value <= bound {
		return value
	}
	h.fail(errDamaged7z)
	return 0
}

// count reads a number of files or streams.
func (h *header7z) count() uint64 {
	value := h.number()
	h.fail(srctree.CheckEntries(value))
	if h.err != nil {
		return 0
	}
	return value
}

// skipCRCs reads past the checksums of count streams, if they are next.
func (h *header7z) skipCRCs(count uint64) {
	if !h.take(idCRCs) || h.err != nil {
		return
	}
	if h.byte() == 0 { // not all streams have one, so a bit for each tells whether it does
		marks := h.bytes((count + 7) / 8)
		marked := uint64(0)
		for i := range count {
			marked += uint64(marks[i/8] >> (7 - i%8) & 1)
		}
		count = marked
	}
	h.bytes(4 * count)
}

// streams reads where the packed streams are, how they are unpacked, and how they are cut into files.
func (h *header7z) streams() {
	if h.take(idPackInfo) {
		h.offset = h.number()
		count := h.count()
		if h.take(idSizes) {
			for range count {
				h.packedSize = h.number()
			}
		}
		h.skipCRCs(count)
		h.expect(idEnd)
	}
	var folders uint64
	if h.take(idFolders) {
		folders = h.folders()
	}
	if h.take(idSubStreams) {
		h.subStreams(folders)
	}
	h.expect(idEnd)
}

// folders reads the chains of coders, each of which gives some of the files, and returns their number.
func (h *header7z) folders() uint64 {
	h.expect(idFolderList)
	outputs := make([]uint8, h.count())
	h.expect(0) // the folders follow here, and not in another stream
	for i := range outputs {
		outputs[i] = h.folder()
	}
	h.expect(idUnpackedSizes)
	for _, count := range outputs {
		h.unpackedSize = 0
		for range count {
			h.unpackedSize = max(h.unpackedSize, h.number())
		}
		h.fail(h.quota.Grow(h.unpackedSize))
	}
	h.skipCRCs(uint64(len(outputs)))
	h.expect(idEnd)
	return uint64(len(outputs))
}

// folder reads one folder, and returns the number of its coders, each of which has one output.
func (h *header7z) folder() uint8 {
	// These are the bits of a coder's first byte.
	const (
		idLength      = 0x0f
		hasCounts     = 0x10
		hasProperties = 0x20
	)
	var inputs uint64
	coders := h.upTo(maxCoders)
	h.coders += coders
	for range coders {
		flags := h.byte()
		h.coder = string(h.bytes(uint64(flags & idLength)))
		h.properties = nil
		if flags&hasCounts == 0 {
			inputs++
		} else {
			inputs += h.upTo(maxCoders)
			h.expect(1) // the number of outputs
		}
		if flags&hasProperties != 0 {
			h.properties = h.bytes(h.upTo(255))
		}
		if h.dictionarySize() > maxWindow {
			h.fail(errWindow)
		} else if h.coder == coderAES {
			h.fail(errors.New("it needs a password"))
		}
	}
	if coders == 0 || inputs < coders {
		h.fail(errDamaged7z)
		return 0
	}
	// Each output but one is bound to an input, and the other inputs are listed if they are several.
	numbers := 2 * (coders - 1)
	if unbound := inputs - (coders - 1); unbound > 1 {
		numbers += unbound
	}
	for range numbers {
		h.number()
	}
	return uint8(coders)
}

// subStreams reads how many files each folder gives, and their sizes.
func (h *header7z) subStreams(folders uint64) {
	files := folders
	var sizes uint64
	if h.take(idStreamCounts) {
		files = 0
		for range folders {
			count := h.count()
			files += count
			sizes += max(count, 1) - 1 // the last file has the rest of its folder
		}
	}
	h.fail(srctree.CheckEntries(files))
	if h.take(idSizes) {
		for range sizes {
			h.number()
		}
	}
	h.skipCRCs(files)
	h.expect(idEnd)
}

// dictionarySize returns the memory that the last coder asks for, or 0 if it is neither LZMA nor LZMA2.
func (h *header7z) dictionarySize() uint64 {
	switch p := h.properties; {
	case h.coder == coderLZMA && len(p) >= 5:
		return uint64(little.Uint32(p[1:]))
	case h.coder == coderLZMA2 && len(p) >= 1:
		return uint64(2|p[0]&1) << (min(p[0], 40)/2 + 11)
	}
	return 0
}

// unpack returns the real header that a packed one stands for.
func (h *header7z) unpack(file *io.SectionReader) (io.Reader, error) {
	packed := bufio.NewReader(section7z(file, h.offset, h.packedSize))
	switch {
	case h.err != nil:
		return nil, h.err
	case h.coders != 1:
		return nil, errDamaged7z
	case h.unpackedSize > max7zHeader:
		return nil, srctree.Excess(fmt.Sprintf("its list of files has more than %d MiB", max7zHeader>>20))
	case h.coder == coderLZMA:
		// The decoder wants the start of an .lzma file, which is the properties and then the size.
		start := little.AppendUint64(h.properties, h.unpackedSize)
		return lzma.NewReader(io.MultiReader(bytes.NewReader(start), packed))
	case h.coder == coderLZMA2:
		return lzma.Reader2Config{DictCap: int(h.dictionarySize())}.NewReader2(packed)
	case h.coder == coderCopy:
		return packed, nil
	}
	return nil, errDamaged7z
}
