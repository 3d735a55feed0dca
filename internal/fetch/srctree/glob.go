package srctree

import (
	"io/fs"
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// CanGlob reports whether Bazel's glob finds all the files below a folder of a tree. It fails on links
// that lead in a circle, and passes over the folders that the tree itself tells Bazel to ignore.
func CanGlob(tree fs.FS, listing Listing, dir string) bool {
	overlaps := func(other string) bool {
		return dir == "." || strings.HasPrefix(other+"/", dir+"/") || strings.HasPrefix(dir, other+"/")
	}
	mayIgnoreFolders := strings.Contains(string(input.Optional(tree, "REPO.bazel")), "ignore_directories")
	if strings.ContainsAny(dir, "*?") || mayIgnoreFolders {
		return false
	}
	for line := range strings.Lines(string(input.Optional(tree, ".bazelignore"))) {
		ignored := path.Clean(strings.TrimSpace(line))
		if isFolder(tree, ignored) && ignored != "." && overlaps(ignored) {
			return false
		}
	}
	for name, item := range listing {
		if item.Kind == Link && overlaps(name) && hasFolderLink(tree, name) {
			return false
		}
	}
	return true
}

// hasFolderLink reports whether a folder has a link to a folder, at any depth.
// Each link of a circle leads to such a one.
func hasFolderLink(tree fs.FS, dir string) bool {
	found := false
	_ = fs.WalkDir(tree, dir, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type() == fs.ModeSymlink && isFolder(tree, name) {
			found = true
			return fs.SkipAll
		}
		return nil // a link that leads nowhere has no files
	})
	return found
}

func isFolder(tree fs.FS, name string) bool {
	info, err := fs.Stat(tree, name)
	return err == nil && info.IsDir()
}
