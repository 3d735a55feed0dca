package unpack

import (
	"errors"
	"io"

	"github.com/bodgit/sevenzip"
)

var errDamaged7z = errors.New("its 7z header is damaged, or packed in a way that lockstep does not read")

func (x *extractor) read7z(file *io.SectionReader) (err error) {
	x.result.NeedsCMake = true // Bazel reads 7z only from version 9
	if err := check7z(file); err != nil {
		return err
	}
	// The library panics on a header whose parts do not fit together.
	defer func() {
		if recover() != nil {
			err = errDamaged7z
		}
	}()
	archive, err := sevenzip.NewReader(file, file.Size())
	if err != nil {
		return err
	}
	var entries []listedEntry
	for _, file := range archive.File {
		e := entry{name: x.unicodeName(file.Name), mode: file.Mode(), size: file.UncompressedSize}
		entries = append(entries, listedEntry{e, file.Open})
	}
	return x.addAll(entries)
}
