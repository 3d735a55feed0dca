package workspace

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Disk is the file system below a root folder. Unlike [os.DirFS] it also opens
// absolute names and those that start with "../", since rapids-cmake's defaults
// and patches may be outside the project.
type Disk string

// Path returns the operating system's path for a name.
func (d Disk) Path(name string) string {
	name = filepath.FromSlash(name)
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(string(d), name)
}

// Name is the inverse of Path. The name of a file below the root is relative.
func (d Disk) Name(file string) string {
	if relative, ok := Below(string(d), file); ok {
		return relative
	}
	return filepath.ToSlash(filepath.Clean(file))
}

// Open implements [fs.FS]. O_NONBLOCK keeps a named pipe from hanging the call, and saves Go four system calls.
func (d Disk) Open(name string) (fs.File, error) {
	return os.OpenFile(d.Path(name), os.O_RDONLY|syscall.O_NONBLOCK, 0)
}

// ReadDir implements [fs.ReadDirFS].
func (d Disk) ReadDir(name string) ([]fs.DirEntry, error) { return os.ReadDir(d.Path(name)) }

// Stat implements [fs.StatFS].
func (d Disk) Stat(name string) (fs.FileInfo, error) { return os.Stat(d.Path(name)) }

// Write creates files, which are keyed by their names, in a scratch folder. It makes the folders above them,
// and replaces whatever has such a name, so that it never writes through a link of that name.
func (d Disk) Write(files map[string]string) error {
	for name, text := range files {
		file := d.Path(name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o777), os.RemoveAll(file)); err != nil {
			return err
		}
		if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
			return err
		}
	}
	return nil
}

// Below returns a path relative to a folder, with forward slashes, and reports whether it is that folder or in it.
// It reports false if either is "". It does not follow links.
func Below(dir, file string) (string, bool) {
	relative, err := filepath.Rel(dir, file)
	return filepath.ToSlash(relative), dir != "" && file != "" && err == nil && filepath.IsLocal(relative)
}

// IsBelow is [Below] without the path.
func IsBelow(dir, file string) bool {
	_, ok := Below(dir, file)
	return ok
}

// IsDir reports whether a path leads to a folder.
func IsDir(dir string) bool {
	info, err := os.Stat(dir)
	return err == nil && info.IsDir()
}
