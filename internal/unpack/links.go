package unpack

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/digest"
)

// maxHops is more links than any system follows for one path.
const maxHops = 255

// Links maps the links of a tree to their targets.
type Links map[string]string

// ReadLinks lists the links in a folder.
func ReadLinks(dir string) (Links, error) {
	links := Links{}
	return links, filepath.WalkDir(dir, func(file string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Type() != fs.ModeSymlink {
			return err
		}
		name, err := filepath.Rel(dir, file)
		if err != nil {
			return err
		}
		target, err := os.Readlink(file)
		links[filepath.ToSlash(name)] = filepath.ToSlash(target)
		return err
	})
}

// Escaping returns the sorted names of the links that lead out of the tree.
func (l Links) Escaping() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(l)), func(name string) bool { return !l.escapes(name) })
}

// escapes follows a path as the system does, in which a ".." after a link starts at its target.
func (l Links) escapes(name string) bool {
	at, rest := ".", strings.Split(name, "/")
	for hops := 0; len(rest) > 0 && hops < maxHops; {
		next := path.Join(at, rest[0])
		rest = rest[1:]
		switch target, isLink := l[next]; {
		case next == ".." || path.IsAbs(target):
			return true
		case isLink:
			rest = append(strings.Split(target, "/"), rest...)
			hops++
		default:
			at = next
		}
	}
	return false
}

func (x *extractor) checkLinks(tree string) error {
	if !x.hasLinks {
		return nil
	}
	links, err := ReadLinks(tree)
	if err != nil {
		return err
	}
	if names := links.Escaping(); len(names) > 0 {
		return fmt.Errorf("the archive's link %q points outside its folder, to %q", names[0], links[names[0]])
	}
	top := x.result.TopFolder + "/"
	for _, target := range links {
		// Bazel collapses "name/.." in a link's target, and strips the top folder's name from it.
		if clean := path.Clean(target); clean != digest.CleanTarget(target) || top != "/" && strings.HasPrefix(clean+"/", top) {
			x.result.NeedsCMake = true
		}
	}
	return nil
}
