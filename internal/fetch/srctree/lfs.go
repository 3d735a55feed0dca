package srctree

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
)

const (
	lfsVersionLine = "version https://git-lfs.github.com/spec/v1"
	// maxLFSPointerBytes is the limit in Git LFS's specification.
	maxLFSPointerBytes = 1024
)

// LFSPointer returns the text that git holds in place of a file in Git LFS.
func LFSPointer(content []byte) []byte {
	return fmt.Appendf(nil, "%s\noid sha256:%s\nsize %d\n", lfsVersionLine, SHA256(content), len(content))
}

// LFSPointers returns the sorted paths of the files that are Git LFS pointers. It looks only
// if a .gitattributes of the tree names that filter. It skips what it cannot read.
func (l Listing) LFSPointers(tree fs.FS) []string {
	files := slices.DeleteFunc(slices.Sorted(maps.Keys(l)), func(name string) bool { return l[name].Kind == Link })
	namesFilter := func(name string) bool {
		if path.Base(name) != ".gitattributes" {
			return false
		}
		content, _ := fs.ReadFile(tree, name)
		return bytes.Contains(content, []byte("filter=lfs"))
	}
	if !slices.ContainsFunc(files, namesFilter) {
		return nil
	}
	return slices.DeleteFunc(files, func(name string) bool {
		if info, err := fs.Stat(tree, name); err != nil || info.Size() > maxLFSPointerBytes {
			return true
		}
		content, _ := fs.ReadFile(tree, name)
		return !bytes.HasPrefix(content, []byte(lfsVersionLine))
	})
}
