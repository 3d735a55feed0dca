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

// The ids of a 7z header's parts, and of its coders.
const (
	idHeader, idStreams, idFiles, idPackInfo, idFolders, idSubStreams = 1, 4, 5, 6, 7, 8
	idSizes, idCRCs, idStreamCounts, idPackedHeader                   = 9, 10, 13, 23

	coderCopy, coderLZMA, coderLZMA2, coderAES = "\x00", "\x03\x01\x01", "\x21", "\x06\xf1\x07\x01"
)

const (
	startHeaderSize = 32
	// max7zHeader holds the names of about a million files.
	max7zHeader = 256 << 20
	// maxCoders is 7-Zip's own limit on the coders and streams of a folder.
	maxCoders = 64
)

// check7z holds the numbers in a 7z's header against the limits. The library
// allocates whatever they ask for, and running out of memory cannot be caught.
func check7z(file *io.SectionReader) error {
	start := make([]byte, startHeaderSize)
	if _, err := file.ReadAt(start, 0); err != nil {
		return errDamaged7z
	}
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
		h.expect(0)
	}
	return h.err
}

// section7z returns bytes of the file, which are none for numbers that make no sense.
func section7z(file *io.SectionReader, offset, size uint64) io.Reader {
	return io.NewSectionReader(file, startHeaderSize+int64(min(offset, uint64(file.Size()))), int64(min(size, uint64(file.Size()))))
}

// A header7z reads a header as far as its number of files. After an error it reads zeros.
type header7z struct {
	in    *bufio.Reader
	err   error
	quota srctree.Quota

	// These describe the last stream that was read, which for a packed header is the only one.
	offset, packed, unpacked uint64
	coders                   uint64
	coder                    string
	properties               []byte
}

func newHeader7z(file *io.SectionReader, header io.Reader) *header7z {
	return &header7z{in: bufio.NewReader(header), quota: srctree.Quota{Packed: file.Size()}}
}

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

// take reads an id if it is next.
func (h *header7z) take(id byte) bool {
	next, _ := h.in.Peek(1) // the next read meets any error
	return len(next) == 1 && next[0] == id && h.byte() == id
}

func (h *header7z) expect(id byte) {
	if h.byte() != id {
		h.fail(errDamaged7z)
	}
}

// number reads one whose first byte starts with a 1 for each byte that follows.
func (h *header7z) number() uint64 {
	first := h.byte()
	more := bits.LeadingZeros8(^first)
	value := uint64(first&(0xff>>more)) << (8 * more)
	for i := range more {
		value |= uint64(h.byte()) << (8 * i)
	}
	return value
}

// upTo reads a number that no sound header has above a bound.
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
	if h.fail(srctree.CheckEntries(value)); h.err != nil {
		return 0
	}
	return value
}

func (h *header7z) skipCRCs(count uint64) {
	if !h.take(idCRCs) || h.err != nil {
		return
	}
	if h.byte() == 0 { // a bit for each tells whether it has one
		marks := h.bytes((count + 7) / 8)
		marked := uint64(0)
		for i := range count {
			marked += uint64(marks[i/8] >> (7 - i%8) & 1)
		}
		count = marked
	}
	h.bytes(4 * count)
}

func (h *header7z) streams() {
	if h.take(idPackInfo) {
		h.offset = h.number()
		count := h.count()
		if h.take(idSizes) {
			for range count {
				h.packed = h.number()
			}
		}
		h.skipCRCs(count)
		h.expect(0)
	}
	var folders uint64
	if h.take(idFolders) {
		folders = h.folders()
	}
	if h.take(idSubStreams) {
		h.subStreams(folders)
	}
	h.expect(0)
}

// folders reads the chains of coders, each of which gives some of the files.
func (h *header7z) folders() uint64 {
	const idList, idUnpackedSizes = 11, 12
	h.expect(idList)
	outputs := make([]uint8, h.count())
	h.expect(0)
	for i := range outputs {
		outputs[i] = h.folder()
	}
	h.expect(idUnpackedSizes)
	for _, count := range outputs {
		h.unpacked = 0
		for range count {
			h.unpacked = max(h.unpacked, h.number())
		}
		h.fail(h.quota.Grow(h.unpacked))
	}
	h.skipCRCs(uint64(len(outputs)))
	h.expect(0)
	return uint64(len(outputs))
}

// folder returns the number of its coders, each of which has one output.
func (h *header7z) folder() uint8 {
	const idLength, hasCounts, hasProperties = 0x0f, 0x10, 0x20
	coders, inputs := h.upTo(maxCoders), uint64(0)
	h.coders += coders
	for range coders {
		flags := h.byte()
		h.coder, h.properties = string(h.bytes(uint64(flags&idLength))), nil
		if inputs++; flags&hasCounts != 0 {
			inputs += h.upTo(maxCoders) - 1
			h.expect(1)
		}
		if flags&hasProperties != 0 {
			h.properties = h.bytes(h.upTo(255))
		}
		if h.dictionary() > maxWindow {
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

func (h *header7z) subStreams(folders uint64) {
	files, sizes := folders, uint64(0)
	if h.take(idStreamCounts) {
		files = 0
		for range folders {
			count := h.count()
			files, sizes = files+count, sizes+max(count, 1)-1
		}
	}
	if h.fail(srctree.CheckEntries(files)); h.take(idSizes) {
		for range sizes {
			h.number()
		}
	}
	h.skipCRCs(files)
	h.expect(0)
}

// dictionary returns the size that the last coder asks for.
func (h *header7z) dictionary() uint64 {
	switch p := h.properties; {
	case h.coder == coderLZMA && len(p) >= 5:
		return uint64(little.Uint32(p[1:]))
	case h.coder == coderLZMA2 && len(p) >= 1:
		return uint64(2|p[0]&1) << (min(p[0], 40)/2 + 11)
	}
	return 0
}

// unpack returns the real header that a packed one stands for.
func (h *header7z) unpack(file *io.SectionReader) (header io.Reader, err error) {
	header = bufio.NewReader(section7z(file, h.offset, h.packed))
	switch {
	case h.err != nil:
		err = h.err
	case h.coders != 1:
		err = errDamaged7z
	case h.unpacked > max7zHeader:
		err = srctree.Excess(fmt.Sprintf("its list of files has more than %d MiB", max7zHeader>>20))
	case h.coder == coderLZMA:
		header, err = lzma.NewReader(io.MultiReader(bytes.NewReader(little.AppendUint64(h.properties, h.unpacked)), header))
	case h.coder == coderLZMA2:
		header, err = lzma.Reader2Config{DictCap: int(h.dictionary())}.NewReader2(header)
	case h.coder != coderCopy:
		err = errDamaged7z
	}
	return header, err
}
