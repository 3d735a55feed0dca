package srctree

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
)

// A Root is a folder from which no path and no link leads out. It adds to [os.Root] three
// methods that came with Go 1.25, since a user's Bazel may compile lockstep with 1.24.
//
// Symlink and Link have os.Root check a path, and then use it. So nothing else may
// write to the folder meanwhile, which holds for the private one in which a tree is made.
type Root struct{ *os.Root }

// OpenRoot opens a folder. The caller closes it.
func OpenRoot(dir string) (Root, error) {
	root, err := os.OpenRoot(dir)
	return Root{root}, err
}

// MkdirAll makes a folder and those above it. Its name is a clean path with slashes.
func (r Root) MkdirAll(name string) error {
	if info, err := r.Stat(name); err == nil && info.IsDir() {
		return nil
	}
	if parent := path.Dir(name); parent != name {
		if err := r.MkdirAll(parent); err != nil {
			return err
		}
	}
	return r.Mkdir(name, 0o777)
}

// Symlink makes a symbolic link in a folder that exists. Its target may be anything.
func (r Root) Symlink(target, name string) error {
	file, err := r.freePath(name)
	if err != nil {
		return err
	}
	return os.Symlink(target, file)
}

// Link makes a hard link in a folder that exists. One to a symbolic link is a copy of that link.
func (r Root) Link(existing, name string) error {
	info, err := r.Lstat(existing)
	if err != nil {
		return err
	}
	file, err := r.freePath(name)
	if err != nil {
		return err
	}
	existing = filepath.Join(r.Name(), existing)
	if info.Mode().Type() != fs.ModeSymlink {
		return os.Link(existing, file)
	}
	// On macOS, os.Link would follow the link, perhaps out of the folder.
	target, err := os.Readlink(existing)
	if err != nil {
		return err
	}
	return os.Symlink(target, file)
}

// freePath returns the system's path for a name that nothing has, in a folder that is inside the root.
func (r Root) freePath(name string) (string, error) {
	if _, err := r.Stat(path.Dir(name)); err != nil {
		return "", err
	}
	if _, err := r.Lstat(name); !errors.Is(err, fs.ErrNotExist) {
		return "", cmp.Or(err, fs.ErrExist)
	}
	return filepath.Join(r.Name(), name), nil
}
