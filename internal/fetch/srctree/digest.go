// Package srctree describes a fetched source tree: its digest, the layout of its
// headers and libraries, and the limits on its size.
//
// The digest covers paths, contents, run bits and link targets. It leaves out
// what the builds add or remove themselves: BUILD files, the files that mark a
// Bazel repository's root, anything named .git, and anything whose name starts
// with .lockstep. Empty folders do not count.
package srctree

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace"
)

// Kind is the type of an item in a tree. Its values are part of the digest.
type Kind string

const (
	// Plain is a file that its owner may not run.
	Plain Kind = "file"
	// Executable is a file that its owner may run.
	Executable Kind = "exec"
	// Link is a symbolic link, whatever it points to.
	Link Kind = "link"
)

// An Item is one file or link. For a link, SHA256 is the hash of its [CleanTarget].
type Item struct {
	Kind   Kind
	SHA256 string
}

// A Listing maps the paths of a tree to its items.
type Listing map[string]Item

// List hashes each file and link below a folder, apart from those that the digest leaves out.
// It follows no link but dir itself.
func List(dir string) (Listing, error) { return list(dir, false) }

// ListWithBazelFiles is [List], but keeps each path that [IsBazelFile]. Its Sum is no tree's digest.
func ListWithBazelFiles(dir string) (Listing, error) { return list(dir, true) }

func list(dir string, withBazelFiles bool) (Listing, error) {
	dir, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return nil, err
	}
	listing := Listing{}
	buffer := make([]byte, 128<<10)
	return listing, filepath.WalkDir(dir, func(file string, entry fs.DirEntry, err error) error {
		if err != nil || file == dir {
			return err
		}
		name := filepath.ToSlash(file[len(dir)+1:])
		isSkippedBazelFile := !withBazelFiles && !entry.IsDir() && IsBazelFile(name)
		skipped := isSkippedBazelFile || entry.Name() == ".git" || strings.HasPrefix(entry.Name(), ".lockstep")
		if skipped && entry.IsDir() {
			return fs.SkipDir
		}
		if !skipped && !entry.IsDir() {
			listing[name], err = readItem(file, entry, buffer)
		}
		return err
	})
}

// IsBazelFile reports whether a file is a BUILD file in any folder, or one that marks a repository at the root.
func IsBazelFile(name string) bool {
	return slices.Contains(workspace.BuildFileNames, path.Base(name)) || slices.Contains(workspace.BoundaryFileNames, name)
}

func readItem(file string, entry fs.DirEntry, buffer []byte) (Item, error) {
	if entry.Type() == fs.ModeSymlink {
		target, err := os.Readlink(file)
		return Item{Link, SHA256([]byte(CleanTarget(filepath.ToSlash(target))))}, err
	}
	info, err := entry.Info()
	if err != nil {
		return Item{}, err
	}
	if !info.Mode().IsRegular() {
		return Item{}, fmt.Errorf("%s is neither a file, a folder nor a link", file)
	}
	content, err := os.Open(file)
	if err != nil {
		return Item{}, err
	}
	defer content.Close()
	sum := sha256.New()
	// The wrapper hides the file's WriteTo method, which would allocate a buffer of its own for each file.
	_, err = io.CopyBuffer(sum, struct{ io.Reader }{content}, buffer)
	item := Item{Plain, hex.EncodeToString(sum.Sum(nil))}
	if info.Mode()&0o100 != 0 {
		item.Kind = Executable
	}
	return item, err
}

// CleanTarget drops the "." parts and spare slashes of a link's target, as Bazel
// does. Each ".." stays, since the name before it may be a link.
func CleanTarget(target string) string {
	parts := slices.DeleteFunc(strings.Split(target, "/"), func(part string) bool { return part == "" || part == "." })
	if path.IsAbs(target) {
		return "/" + strings.Join(parts, "/")
	}
	return cmp.Or(strings.Join(parts, "/"), ".")
}

// SHA256 returns the SHA-256 of content, in hex.
func SHA256(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

// Sum returns the tree's digest: the SHA-256 of its Bytes.
func (l Listing) Sum() string { return SHA256(l.Bytes()) }

// Bytes returns one line for each path in byte order: the kind, the SHA-256,
// and the path in Go's ASCII quoting. Lock files depend on this form.
func (l Listing) Bytes() []byte {
	var text bytes.Buffer
	for _, name := range slices.Sorted(maps.Keys(l)) {
		fmt.Fprintf(&text, "%s %s %+q\n", l[name].Kind, l[name].SHA256, name)
	}
	return text.Bytes()
}

// ParseListing is the inverse of [Listing.Bytes]. It skips damaged lines, so the caller must check the result's Sum.
func ParseListing(text []byte) Listing {
	listing := Listing{}
	for line := range strings.Lines(string(text)) {
		if fields := strings.SplitN(strings.TrimSpace(line), " ", 3); len(fields) == 3 {
			if name, err := strconv.Unquote(fields[2]); err == nil {
				listing[name] = Item{Kind(fields[0]), fields[1]}
			}
		}
	}
	return listing
}

// Executables returns the sorted paths of the files that have a run bit.
func (l Listing) Executables() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(l)), func(name string) bool { return l[name].Kind != Executable })
}
