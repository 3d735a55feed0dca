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

// Links maps the path of each symbolic link in a tree to its target. Both have forward slashes.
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
	root := &node{}
	nodes := map[string]*node{}
	for name, target := range l {
		n := root
		for part := range strings.SplitSeq(name, "/") {
			n = n.child(part)
		}
		n.isLink = true
		n.target = target
		nodes[name] = n
	}
	names := slices.Sorted(maps.Keys(l))
	return slices.DeleteFunc(names, func(name string) bool { return !nodes[name].follow().outside })
}

// A node is a link, or a folder on the way to one.
type node struct {
	parent   *node
	children map[string]*node

	isLink bool
	target string
	// followed is set when follow starts on a link, and end when it is done. In between, end is that of a loop.
	followed bool
	end      location
}

// A location is where a path leads. The zero value is for a loop of links, which leads nowhere.
type location struct {
	// The path ends depth levels below node, in folders that hold no link.
	node  *node
	depth int
	// outside is true if the path has left the tree. The other fields then mean nothing.
	outside bool
}

// child returns the node of that name in a folder, and adds it if it is new.
func (n *node) child(name string) *node {
	if n.children == nil {
		n.children = map[string]*node{}
	}
	if n.children[name] == nil {
		n.children[name] = &node{parent: n}
	}
	return n.children[name]
}

// follow returns where a node leads. As for the system, a ".." after a link starts at the link's target.
func (n *node) follow() location {
	if !n.isLink {
		return location{node: n}
	}
	if n.followed {
		return n.end
	}
	n.followed = true
	at := location{node: n.parent, outside: path.IsAbs(n.target)}
	for part := range strings.SplitSeq(n.target, "/") {
		switch {
		case at.outside || at.node == nil || part == "" || part == ".":
			// This part changes nothing.
		case part == ".." && at.depth > 0:
			at.depth--
		case part == "..":
			at = location{node: at.node.parent, outside: at.node.parent == nil}
		case at.depth == 0 && at.node.children[part] != nil:
			at = at.node.children[part].follow()
		default:
			at.depth++
		}
	}
	n.end = at
	return at
}

// checkLinks refuses a link that leads out of the unpacked tree, and notes one that Bazel would write otherwise.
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
	top := x.result.TopFolder
	for _, target := range links {
		// Bazel collapses "name/.." in a link's target, and strips the top folder's name from it.
		clean := path.Clean(target)
		startsWithTop := top != "" && strings.HasPrefix(clean+"/", top+"/")
		if clean != srctree.CleanTarget(target) || startsWithTop {
			x.result.NeedsCMake = true
		}
	}
	return nil
}
