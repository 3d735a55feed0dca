// Package unpack extracts an archive as CMake does, and notes where Bazel would differ.
package unpack

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// A Result describes an unpacked archive.
type Result struct {
	// Type is the format, found from the content.
	Type string
	// TopFolder is the lone top folder, or "".
	TopFolder string
	// NeedsCMake reports that Bazel's unpacker fails, or gives other paths or links.
	NeedsCMake bool
	// NoModes reports files with no Unix mode, which Bazel makes executable and CMake does not.
	NoModes bool
}

// An entry is one member of an archive.
type entry struct {
	name string
	mode fs.FileMode
	// size is what the archive declares for the content. No reader gives more.
	size uint64
	// hardLink names an earlier entry with the same content.
	hardLink string
	// content holds a file's bytes, or a link's target.
	content io.Reader
}

func (e entry) countIn(tree *srctree.Quota) error {
	if e.mode.IsDir() {
		e.size = 0
	}
	return tree.Add(e.name, e.size, e.mode.Type() == fs.ModeSymlink)
}

// A member is an entry in an archive's directory, with the means to get its content.
type member struct {
	entry
	open func() (io.ReadCloser, error)
}

// An extractor writes entries. os.Root keeps it from following a link out of the folder.
type extractor struct {
	ctx      context.Context
	root     *os.Root
	result   Result
	hasLinks bool
	lastDir  string
	buffer   []byte
	quota    srctree.Quota
}

// Archive extracts a file into an empty folder. The tree is then in the result's top folder there.
func Archive(ctx context.Context, file, dir string) (Result, error) {
	archive, err := os.Open(file)
	if err != nil {
		return Result{}, err
	}
	defer archive.Close()
	root, err := os.OpenRoot(dir)
	if err != nil {
		return Result{}, err
	}
	defer root.Close()

	x := &extractor{ctx: ctx, root: root, buffer: make([]byte, 128<<10)}
	if err := x.read(archive); err != nil {
		return Result{}, fmt.Errorf("cannot unpack the archive: %w", cmp.Or(asExcess(err), err))
	}
	if x.result.TopFolder, err = topFolder(dir); err != nil {
		return Result{}, err
	}
	return x.result, x.checkLinks(filepath.Join(dir, x.result.TopFolder))
}

// addAll counts every member before it writes any.
func (x *extractor) addAll(members []member) error {
	for _, m := range members {
		if err := m.countIn(&x.quota); err != nil {
			return err
		}
	}
	for _, m := range members {
		content, err := m.open()
		if err != nil {
			return err
		}
		m.content = content
		err = x.add(m.entry)
		content.Close()
		if err != nil {
			return err
		}
	}
	return nil
}

// add writes an entry that has been counted.
func (x *extractor) add(e entry) error {
	if err := x.ctx.Err(); err != nil {
		return err
	}
	if !isInside(e.name) || e.hardLink != "" && !isInside(e.hardLink) {
		return fmt.Errorf("the entry %q points outside its folder", e.name)
	}
	if err := x.write(path.Clean(e.name), e); err != nil {
		return fmt.Errorf("the entry %q: %w", e.name, err)
	}
	return nil
}

func isInside(name string) bool {
	return !path.IsAbs(name) && !slices.Contains(strings.Split(name, "/"), "..")
}

func (x *extractor) write(name string, e entry) error {
	if e.mode.IsDir() {
		return x.root.MkdirAll(name, 0o777)
	}
	if dir := path.Dir(name); dir != x.lastDir {
		if err := x.root.MkdirAll(dir, 0o777); err != nil {
			return err
		}
		x.lastDir = dir
	}
	err := x.create(name, e)
	if errors.Is(err, fs.ErrExist) {
		// The later of two entries wins. In Bazel a link does, or is written through.
		x.result.NeedsCMake = true
		if err = x.root.Remove(name); err == nil {
			err = x.create(name, e)
		}
	}
	return err
}

func (x *extractor) create(name string, e entry) error {
	switch {
	case e.hardLink != "":
		if err := x.root.Link(path.Clean(e.hardLink), name); err != nil {
			return err
		}
		// It takes no room here, but is read, and copied by the builds, as any file is.
		info, err := x.root.Lstat(name)
		if err != nil {
			return err
		}
		return x.quota.Grow(uint64(info.Size()))
	case e.mode.Type() == fs.ModeSymlink:
		if _, err := x.root.Lstat(name); err == nil {
			return fs.ErrExist // before the target is read, which can be done only once
		}
		target, err := io.ReadAll(e.content)
		if err != nil {
			return err
		}
		x.hasLinks = true
		return x.root.Symlink(string(target), name)
	case !e.mode.IsRegular():
		return errors.New("it is neither a file, a folder nor a link")
	}
	out, err := x.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644|e.mode&0o111)
	if err != nil {
		return err
	}
	_, err = io.CopyBuffer(stoppable{x.ctx, out}, struct{ io.Reader }{e.content}, x.buffer)
	return errors.Join(err, out.Close())
}

// A stoppable ends a long write when the run is cancelled.
type stoppable struct {
	ctx context.Context
	out io.Writer
}

func (s stoppable) Write(data []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	return s.out.Write(data)
}

func topFolder(dir string) (string, error) {
	entries, err := os.ReadDir(dir)
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return e.Name() == ".DS_Store" })
	if err != nil || len(entries) != 1 || !entries[0].IsDir() {
		return "", err
	}
	return entries[0].Name(), nil
}
