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

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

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
// It follows each link once, so chains and loops of any length are quick.
func (l Links) Escaping() []string {
	root, nodes := &node{}, map[string]*node{}
	for name, target := range l {
		n := root
		for part := range strings.SplitSeq(name, "/") {
			n = n.child(part)
		}
		n.isLink, n.target, nodes[name] = true, target, n
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(l)), func(name string) bool { return !nodes[name].follow().outside })
}

// A node is a link, or a folder on the way to one.
type node struct {
	parent   *node
	children map[string]*node

	isLink, followed bool
	target           string
	end              spot
}

// A spot is where a path leads: some levels below a node, or outside, or for a loop nowhere.
type spot struct {
	node    *node
	below   int
	outside bool
}

func (n *node) child(name string) *node {
	if n.children == nil {
		n.children = map[string]*node{}
	}
	if n.children[name] == nil {
		n.children[name] = &node{parent: n}
	}
	return n.children[name]
}

// follow goes as the system does, in which a ".." after a link starts at its target.
func (n *node) follow() spot {
	if !n.isLink {
		return spot{node: n}
	} else if n.followed {
		return n.end
	}
	n.followed = true
	at := spot{node: n.parent, outside: path.IsAbs(n.target)}
	for part := range strings.SplitSeq(n.target, "/") {
		switch {
		case at.outside || at.node == nil || part == "" || part == ".":
		case part == ".." && at.below > 0:
			at.below--
		case part == "..":
			at = spot{node: at.node.parent, outside: at.node.parent == nil}
		case at.below == 0 && at.node.children[part] != nil:
			at = at.node.children[part].follow()
		default:
			at.below++
		}
	}
	n.end = at
	return at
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
		if clean := path.Clean(target); clean != srctree.CleanTarget(target) || top != "/" && strings.HasPrefix(clean+"/", top) {
			x.result.NeedsCMake = true
		}
	}
	return nil
}
