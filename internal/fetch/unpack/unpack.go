// Package unpack extracts an archive as CMake does, and notes where Bazel would differ.
package unpack

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// A Result describes an unpacked archive.
type Result struct {
	// Type is the format, such as "zip" or "tar.gz". It is found from the content, not from the file's name.
	Type string
	// TopFolder is the lone top folder, or "".
	TopFolder string
	// NeedsCMake reports that Bazel's unpacker fails, or gives other paths or links.
	NeedsCMake bool
	// NoModes reports files with no Unix mode, which Bazel makes executable and CMake does not.
	NoModes bool
}

// Archive extracts a file into an empty folder. The tree is then in the result's top folder there.
// It refuses an archive that is past srctree's limits, or in which a path or a link leads outside the tree.
// After an error the folder may hold some of the entries, and the caller must remove it.
func Archive(ctx context.Context, file, dir string) (Result, error) {
	archive, err := os.Open(file)
	if err != nil {
		return Result{}, err
	}
	defer archive.Close()
	root, err := srctree.OpenRoot(dir)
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

// topFolder returns the name of the only thing in dir if that is a folder, or "". Like CMake, it ignores .DS_Store.
func topFolder(dir string) (string, error) {
	entries, err := os.ReadDir(dir)
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return e.Name() == ".DS_Store" })
	if err != nil || len(entries) != 1 || !entries[0].IsDir() {
		return "", err
	}
	return entries[0].Name(), nil
}
