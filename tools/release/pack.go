package main

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	// Its output follows go.mod, while the standard library's may change with Go.
	"github.com/klauspost/compress/gzip"
)

// A stamp puts the version into a file, by replacing the first old text with the new.
type stamp struct{ file, old, new string }

// pack returns a tar's files as a .tar.gz, below a top folder and without their times and owners.
// It applies each stamp once, and fails if one finds no text to replace. It overwrites the slice of stamps.
func pack(source []byte, top string, stamps []stamp) ([]byte, error) {
	var packed bytes.Buffer
	zipped := gzip.NewWriter(&packed)
	reader := tar.NewReader(bytes.NewReader(source))
	writer := tar.NewWriter(zipped)
	for {
		entry, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		if entry.Typeflag == tar.TypeXGlobalHeader {
			continue
		}
		content, err := io.ReadAll(reader)
		if err != nil {
			return nil, err
		}
		applies := func(s stamp) bool { return s.file == entry.Name && bytes.Contains(content, []byte(s.old)) }
		if i := slices.IndexFunc(stamps, applies); i >= 0 {
			content = bytes.Replace(content, []byte(stamps[i].old), []byte(stamps[i].new), 1)
			stamps = slices.Delete(stamps, i, i+1)
		}
		header := &tar.Header{
			Typeflag: entry.Typeflag,
			Name:     top + "/" + entry.Name,
			Linkname: entry.Linkname,
			Size:     int64(len(content)),
			Mode:     0o644,
			ModTime:  time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC),
		}
		if entry.Mode&0o100 != 0 {
			header.Mode = 0o755
		}
		if err := writer.WriteHeader(header); err != nil {
			return nil, err
		}
		if _, err := writer.Write(content); err != nil {
			return nil, err
		}
	}
	if len(stamps) > 0 {
		return nil, fmt.Errorf("found no %s with %q to put the version in; run this at the checkout's root",
			stamps[0].file, stamps[0].old)
	}
	err := errors.Join(writer.Close(), zipped.Close())
	return packed.Bytes(), err
}
