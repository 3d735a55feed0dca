package unpack

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"io"

	"github.com/ulikunitz/xz"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

func (x *extractor) readXZ(file *io.SectionReader) error {
	// This decoder is the slowest, and the format says at its end how much it holds.
	declared := srctree.Quota{Packed: file.Size()}
	for end := file.Size(); end > 0; {
		var size uint64
		size, end = xzStream(file, end)
		if err := declared.Grow(size); err != nil {
			return err
		}
	}
	return tarIn(func(r io.Reader) (io.Reader, error) { return xz.ReaderConfig{DictCap: maxWindow}.NewReader(r) })(x, file)
}

// xzStream reads the index of the stream that ends at an offset. It returns the stream's
// unpacked size and its start, or zeros for anything odd, which the decoder will meet.
func xzStream(file *io.SectionReader, end int64) (size uint64, start int64) {
	const headerSize, footerSize = 12, 12
	footer := make([]byte, footerSize)
	if _, err := file.ReadAt(footer, end-footerSize); err != nil || string(footer[10:]) != "YZ" {
		return 0, 0
	}
	length := 4 * (int64(little.Uint32(footer[4:])) + 1)
	if start = end - footerSize - length; start < headerSize {
		return 0, 0
	}
	index := bufio.NewReader(io.NewSectionReader(file, start+1, length-1))
	blocks, err := binary.ReadUvarint(index)
	for ; blocks > 0 && err == nil; blocks-- {
		packed, first := binary.ReadUvarint(index)
		unpacked, second := binary.ReadUvarint(index)
		if err = cmp.Or(first, second); packed > uint64(start) {
			return 0, 0
		}
		size, start = min(size+min(unpacked, srctree.MaxBytes+1), srctree.MaxBytes+1), max(0, start-int64(packed+3)&^3)
	}
	if err != nil {
		return 0, 0
	}
	return size, start - headerSize
}
