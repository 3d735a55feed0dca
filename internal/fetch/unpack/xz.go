package unpack

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// readXZ checks the sizes that a tar.xz declares, and then extracts it.
func (x *extractor) readXZ(file *io.SectionReader) error {
	// This decoder is the slowest, and the format says at its end how much it holds.
	declared := srctree.Quota{Packed: file.Size()}
	for end := file.Size(); end > 0; {
		var size uint64
		size, end = readXZIndex(file, end)
		if err := declared.Grow(size); err != nil {
			return err
		}
	}
	return tarIn(openXZ)(x, file)
}

// readXZIndex reads the index of the stream that ends at an offset. It returns the stream's
// unpacked size and its start, or zeros for a malformed one, which the decoder will report.
func readXZIndex(file *io.SectionReader, end int64) (size uint64, start int64) {
	const (
		headerSize = 12
		footerSize = 12
	)
	footer := make([]byte, footerSize)
	if _, err := file.ReadAt(footer, end-footerSize); err != nil || string(footer[10:]) != "YZ" {
		return 0, 0
	}
	indexSize := 4 * (int64(little.Uint32(footer[4:])) + 1)
	start = end - footerSize - indexSize
	if start < headerSize {
		return 0, 0
	}
	// After one marker byte, the index has the number of blocks, and then two sizes for each.
	index := bufio.NewReader(io.NewSectionReader(file, start+1, indexSize-1))
	blocks, err := binary.ReadUvarint(index)
	if err != nil {
		return 0, 0
	}
	const tooLarge = srctree.MaxBytes + 1 // sizes stop here, so that their sum cannot overflow
	for range blocks {
		packed, packedErr := binary.ReadUvarint(index)
		unpacked, unpackedErr := binary.ReadUvarint(index)
		if packedErr != nil || unpackedErr != nil || packed > uint64(start) {
			return 0, 0
		}
		size = min(size+min(unpacked, tooLarge), tooLarge)
		start = max(0, start-int64(packed+3)&^3) // a block is padded to a multiple of four bytes
	}
	return size, start - headerSize
}
