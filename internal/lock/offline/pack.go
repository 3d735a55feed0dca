package offline

import (
	"archive/tar"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/klauspost/compress/gzip"
)

// pack writes the content of a folder to a .tar.gz file. Of a checkout it leaves out git's own folders,
// which hold paths of this machine.
func pack(ctx context.Context, dir, file string, isCheckout bool) error {
	out, err := os.Create(file)
	if err != nil {
		return err
	}
	zipped, _ := gzip.NewWriterLevel(out, gzip.BestSpeed) // the level is valid
	archive := tar.NewWriter(zipped)
	err = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if isCheckout && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		name, err := filepath.Rel(dir, path)
		if err != nil {
			return err
		}
		return packEntry(archive, filepath.ToSlash(name), path)
	})
	return errors.Join(err, archive.Close(), zipped.Close(), out.Close())
}

// packEntry adds one file, link or folder. It records no owner and no date, so that a tree always gives the same bytes.
func packEntry(archive *tar.Writer, name, path string) error {
	info, err := os.Lstat(path)
	if err != nil {
		return err
	}
	// CMake takes the names of this format as they are, whatever its locale.
	header := &tar.Header{Format: tar.FormatGNU, Name: name, Mode: 0o755, ModTime: time.Unix(1e9, 0)}
	if info.IsDir() {
		header.Typeflag = tar.TypeDir
		return archive.WriteHeader(header)
	}
	if info.Mode()&fs.ModeSymlink != 0 {
		header.Typeflag = tar.TypeSymlink
		if header.Linkname, err = os.Readlink(path); err != nil {
			return err
		}
		return archive.WriteHeader(header)
	}
	header.Size = info.Size()
	if info.Mode()&0o100 == 0 {
		header.Mode = 0o644
	}
	in, err := os.Open(path)
	if err != nil {
		return err
	}
	defer in.Close()
	if err := archive.WriteHeader(header); err != nil {
		return err
	}
	_, err = io.Copy(archive, in)
	return err
}
