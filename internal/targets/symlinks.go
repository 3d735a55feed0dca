package targets

import (
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// Packages link folders to give their headers another spelling, as in include/name -> "..". Bazel can name a file
// through most of a tree's own links. It cannot if the link leads to the root, which has the BUILD file, or if the
// configure step has made it. A header of that kind is kept as a line that includes the real one.

// addLinkedFiles lists the files that a link to a folder of the package leads to. It follows no further link.
func (t *tree) addLinkedFiles(link string) {
	target, err := filepath.EvalSymlinks(link)
	if err != nil || !workspace.IsDir(target) || !t.owns(target) {
		return
	}
	isBazels := !t.isGenerated(link) && target != t.source
	_ = filepath.WalkDir(target, func(file string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Name() == ".git" || entry.Name() == "CMakeFiles" {
			return fs.SkipDir
		}
		relative, _ := workspace.Below(target, file)
		linked := filepath.Join(link, relative)
		switch {
		case !isFile(file):
		case isBazels && !t.isGenerated(file):
			name, _ := workspace.Below(t.source, linked)
			t.unchanged[name] = true
		default:
			t.generated[linked] = true
		}
		return nil
	})
}

// linkTarget returns the package's file that a generated path leads to through a link, or "".
func (t *tree) linkTarget(file string) string {
	if !t.isGenerated(file) || t.moved[file] {
		return ""
	}
	target, err := filepath.EvalSymlinks(file)
	if err != nil || target == file || !t.owns(target) {
		return ""
	}
	return target
}

// isSameFile reports whether two paths lead to one file.
func (t *tree) isSameFile(a, b string) bool {
	if a == b {
		return true
	}
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// isLinkToNoFile reports whether a name in the source is that of a link to a folder, or to nothing.
func (t *tree) isLinkToNoFile(name string) bool {
	return t.original[name].Kind == srctree.Link && !isFile(filepath.Join(t.source, name))
}
