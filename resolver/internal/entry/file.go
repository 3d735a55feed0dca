package entry

import (
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"path"

	"github.com/lockstep-build/lockstep/internal/charset"
	"github.com/lockstep-build/lockstep/internal/jsonc"
	"github.com/lockstep-build/lockstep/resolver"
)

// The largest real manifest has 16 kB, and the largest real patch 254 kB.
const (
	maxManifestSize = 16 << 20
	maxPatchSize    = 64 << 20
)

// Load returns a manifest's root object. After a fault the result does not exist.
func Load(fsys fs.FS, file string, diagnostics *resolver.Diagnostics) Entry {
	root := Entry{Diagnostics: diagnostics, file: file}
	data, err := readFile(fsys, file, maxManifestSize)
	if err != nil {
		root.Errorf(root.Pos(), "cannot read the manifest: %v", err)
		return root
	}
	text, encoding := charset.Decode(data)
	if encoding.IsUTF16() {
		root.Warnf(resolver.Position{File: file, Line: 1}, "the file is in UTF-16, which CMake cannot read; save it as UTF-8")
	}
	value, err := jsonc.Parse(text)
	var syntax *jsonc.SyntaxError
	switch {
	case errors.As(err, &syntax):
		root.Errorf(resolver.Position{File: file, Line: syntax.Line}, "%s", syntax.Cause)
	case value.Kind != jsonc.Object:
		root.Errorf(root.posOf(value), "the manifest is %s; write an object", value.Kind)
	default:
		root.value = value
	}
	return root
}

// ReadPatch returns the content of a patch that the entry lists at pos.
func (e Entry) ReadPatch(fsys fs.FS, file string, pos resolver.Position) []byte {
	content, err := readFile(fsys, file, maxPatchSize)
	if err != nil {
		e.Errorf(pos, "cannot read the patch %s: %v; add the file, or take it off the list", file, err)
	}
	return content
}

// readFile's errors give the cause alone, with no file name.
func readFile(fsys fs.FS, file string, limit int64) ([]byte, error) {
	var data []byte
	info, err := fs.Stat(fsys, file)
	switch {
	case err != nil:
	case !info.Mode().IsRegular():
		err = errors.New("it is not a regular file")
	case info.Size() > limit:
		err = fmt.Errorf("it is larger than the limit of %d MiB", limit>>20)
	default:
		data, err = fs.ReadFile(fsys, file)
	}
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err
	}
	return data, err
}

// Ancestors yields a file's folder and each of its parents, nearest first. It
// stops at the root, or for a file outside the root at the top of its path.
func Ancestors(file string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for dir := path.Dir(file); yield(dir); dir = path.Dir(dir) {
			if dir == path.Dir(dir) || path.Base(dir) == ".." {
				return
			}
		}
	}
}
