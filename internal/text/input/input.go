// Package input reads the files of a user's project as editors save them: in
// UTF-8 with or without a byte-order mark, or in UTF-16. Its limits keep a wrong
// file from taking all of the machine's time or memory.
package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// The largest real manifest has 16 kB, and the largest real patch 254 kB.
const (
	// MaxWritten is the size of the largest file that people write, in bytes.
	MaxWritten = 16 << 20
	// MaxMade is that of a file that a program writes, such as a patch or the lock.
	MaxMade = 64 << 20
)

// Bytes returns a regular file's content. Its error gives the cause alone, with no file name.
func Bytes(fsys fs.FS, name string, limit int64) ([]byte, error) {
	data, err := read(fsys, name, limit)
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err
	}
	return data, err
}

func read(fsys fs.FS, name string, limit int64) ([]byte, error) {
	file, err := fsys.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular(): // a pipe or a device may never end
		return nil, errors.New("it is not a regular file")
	case info.Size() > limit:
		return nil, fmt.Errorf("it is larger than the limit of %d MiB", limit>>20)
	}
	data := make([]byte, info.Size())
	if _, err := io.ReadFull(file, data); err != nil {
		return nil, err
	}
	return data, nil
}

// Optional returns the text of a file that a project may lack, or nil if it cannot be read.
func Optional(fsys fs.FS, name string) []byte {
	data, _ := Bytes(fsys, name, MaxWritten)
	text, _ := Decode(data)
	return text
}

// UTF16 returns the warning for a file that lockstep can read, and the program that it is for cannot.
func UTF16(program string) string {
	return "the file is in UTF-16, which " + program + " cannot read; save it as UTF-8"
}

// Conflict is the message for a line that [ConflictLine] finds.
const Conflict = "the file has merge-conflict markers; finish the merge"

// ConflictLine returns the line of the first merge-conflict marker, or 0.
func ConflictLine(text []byte) int {
	number := 0
	for line := range bytes.Lines(text) {
		if number++; bytes.HasPrefix(line, []byte("<<<<<<<")) || bytes.HasPrefix(line, []byte(">>>>>>>")) {
			return number
		}
	}
	return 0
}

// LineAt returns the line that holds an offset.
func LineAt(text []byte, offset int) int { return 1 + bytes.Count(text[:offset], []byte("\n")) }
