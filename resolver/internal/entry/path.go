package entry

import (
	"iter"
	"path"
	"strings"
)

// PathInside returns a field that is a path in the package's tree, and reports a path that leaves the tree.
func (e Entry) PathInside(key string, field Field) string {
	if Escapes(field.Text) {
		e.Errorf(field.Pos, "%q is %q, which is outside the package; use a path below its root", key, field.Text)
	}
	return field.Text
}

// Escapes reports whether a path leaves the folder that it is relative to, on any system.
func Escapes(name string) bool {
	name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
	return IsAbs(name) || name == ".." || strings.HasPrefix(name, "../")
}

// IsAbs reports whether a slash-separated path is absolute on any system.
func IsAbs(name string) bool {
	hasDrive := len(name) > 2 && name[1:3] == ":/"
	return path.IsAbs(name) || hasDrive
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
