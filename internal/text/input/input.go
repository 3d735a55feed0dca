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
	data, err := readRegular(fsys, name, limit)
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err
	}
	return data, err
}

func readRegular(fsys fs.FS, name string, limit int64) ([]byte, error) {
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

// A File is a text file that has been read.
type File struct {
	Name string
	// Data is what the file holds, and Text is that in UTF-8 with no byte-order mark.
	Data, Text []byte
	Encoding   Encoding
}

// Read is [Bytes] for a text file. With an error the file is empty.
func Read(fsys fs.FS, name string, limit int64) (File, error) {
	data, err := Bytes(fsys, name, limit)
	text, encoding := Decode(data)
	return File{Name: name, Data: data, Text: text, Encoding: encoding}, err
}

// Optional returns the text of a file that a project may lack, or nil if it cannot be read.
func Optional(fsys fs.FS, name string) []byte {
	file, _ := Read(fsys, name, MaxWritten)
	return file.Text
}

// LineAt returns the line that holds an offset.
func LineAt(text []byte, offset int) int { return 1 + bytes.Count(text[:offset], []byte("\n")) }
