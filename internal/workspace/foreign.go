package workspace

import (
	"io/fs"
	"path"
	"slices"
)

// Ignores reports whether Bazel is told to ignore a folder, or one above it.
func (w *Workspace) Ignores(dir string) bool {
	for ; dir != "."; dir = path.Dir(dir) {
		if w.ignores(dir, true) {
			return true
		}
	}
	return false
}

// BuildFileBelow returns the first BUILD file in or below a folder that the pattern //... would load, or "".
// That pattern enters nested repositories too.
func (w *Workspace) BuildFileBelow(dir string) string {
	if w.Ignores(dir) {
		return ""
	}
	found := ""
	// A folder that cannot be listed shows Bazel no file either.
	_ = fs.WalkDir(w.FS, dir, func(name string, entry fs.DirEntry, _ error) error {
		switch {
		case entry == nil:
		case entry.IsDir() && w.ignores(name, true):
			return fs.SkipDir
		case !entry.IsDir() && slices.Contains(BuildFileNames, entry.Name()):
			found = name
			return fs.SkipAll
		}
		return nil
	})
	return found
}
