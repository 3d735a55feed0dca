package unpack

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// An entry is one file, folder or link in an archive.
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

// countIn adds the entry to a quota, and returns the error of a limit that it passes.
func (e entry) countIn(quota *srctree.Quota) error {
	if e.mode.IsDir() {
		e.size = 0
	}
	return quota.Add(e.name, e.size, e.mode.Type() == fs.ModeSymlink)
}

// A listedEntry comes from the directory of a zip or a 7z, and has no content until it is opened.
type listedEntry struct {
	entry
	open func() (io.ReadCloser, error)
}

// An extractor writes entries. Its root keeps it from following a link out of the folder.
type extractor struct {
	ctx    context.Context
	root   srctree.Root
	result Result
	quota  srctree.Quota
	// hasLinks is true once a symbolic link has been written.
	hasLinks bool
	// lastDir is the folder of the last file, which is known to exist.
	lastDir string
	// buffer serves every copy of a file's content.
	buffer []byte
}

// addAll counts every entry before it writes any.
func (x *extractor) addAll(entries []listedEntry) error {
	for _, e := range entries {
		if err := e.countIn(&x.quota); err != nil {
			return err
		}
	}
	for _, e := range entries {
		content, err := e.open()
		if err != nil {
			return err
		}
		e.content = content
		err = x.add(e.entry)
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
	if mayEscape(e.name) || mayEscape(e.hardLink) {
		return fmt.Errorf("the entry %q points outside its folder", e.name)
	}
	if err := x.write(path.Clean(e.name), e); err != nil {
		return fmt.Errorf("the entry %q: %w", e.name, err)
	}
	return nil
}

// mayEscape reports whether a path is absolute or has a "..".
func mayEscape(name string) bool {
	return path.IsAbs(name) || slices.Contains(strings.Split(name, "/"), "..")
}

// write puts an entry at a clean path. It makes the folders above, and replaces an earlier entry.
func (x *extractor) write(name string, e entry) error {
	if e.mode.IsDir() {
		return x.root.MkdirAll(name)
	}
	if dir := path.Dir(name); dir != x.lastDir {
		if err := x.root.MkdirAll(dir); err != nil {
			return err
		}
		x.lastDir = dir
	}
	err := x.create(name, e)
	if !errors.Is(err, fs.ErrExist) {
		return err
	}
	// In CMake the later of two entries wins. In Bazel a link wins, or is written through.
	x.result.NeedsCMake = true
	if err := x.root.Remove(name); err != nil {
		return err
	}
	return x.create(name, e)
}

// create makes a file or a link. It fails with fs.ErrExist, and leaves the content unread, if the name is taken.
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
	// The struct hides any WriteTo method of the content, which would bypass the buffer.
	_, err = io.CopyBuffer(contextWriter{x.ctx, out}, struct{ io.Reader }{e.content}, x.buffer)
	return errors.Join(err, out.Close())
}

// A contextWriter ends a long write when the run is cancelled.
type contextWriter struct {
	ctx context.Context
	out io.Writer
}

func (s contextWriter) Write(data []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	return s.out.Write(data)
}
