package compare

import (
	"path"
	"path/filepath"
	"strings"
	"sync"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// An origin says where a file comes from.
type origin int

const (
	// fromSystem files are the toolchain's, the machine's, and those of repositories that are not in the manifest.
	fromSystem origin = iota
	// fromTree files are in a package's fetched tree.
	fromTree
	// fromBuild files were made by a configure step or a build. Each build keeps them at paths of its own.
	fromBuild
	// fromProject files are the user's own.
	fromProject
)

// A place names a file in a way that does not depend on where a build keeps its folders.
type place struct {
	origin origin
	// pkg is nil for a file of no package.
	pkg *Package
	// path starts at the tree, the build folder or the project. That of a system file is absolute.
	path string
}

func (p place) base() string { return path.Base(p.path) }

// nameIn returns the file's name for a message about a package.
func (p place) nameIn(pkg *Package) string {
	name := p.path
	if p.origin == fromBuild {
		name = "the generated " + name
	}
	switch {
	case p.origin == fromProject:
		return "the project's " + name
	case p.pkg != nil && p.pkg != pkg:
		return name + " of " + p.pkg.Name
	}
	return name
}

// An atlas gives the places of both builds' files. Once all its roots are added, it is safe for concurrent use.
type atlas struct {
	// roots maps a folder to the origin and the package of the files below it. The innermost root counts.
	roots map[string]place
	// found holds the results of locate.
	found sync.Map
}

// addRoot adds a folder, both by its name and by where its links lead.
func (a *atlas) addRoot(dir string, from origin, pkg *Package) {
	a.roots[filepath.Clean(dir)] = place{origin: from, pkg: pkg}
	if target, err := filepath.EvalSymlinks(dir); err == nil {
		a.roots[target] = place{origin: from, pkg: pkg}
	}
}

// addTree adds a package's tree, in which Bazel's copy has a folder for what the configure step made.
func (a *atlas) addTree(dir string, pkg *Package) {
	a.addRoot(dir, fromTree, pkg)
	a.addRoot(filepath.Join(dir, buildfile.InTreeFolder), fromBuild, pkg)
}

// locate returns the place of an absolute path. A link, such as one of
// Bazel's virtual includes, counts as the file of a package or the project that it leads to.
func (a *atlas) locate(file string) place {
	if found, ok := a.found.Load(file); ok {
		return found.(place)
	}
	found := a.byName(filepath.Clean(file))
	if target, err := filepath.EvalSymlinks(file); err == nil {
		linked := a.byName(target)
		isNoPackages := found.pkg == nil && linked.origin != fromSystem
		if linked.pkg != nil || isNoPackages {
			found = linked
		}
	}
	a.found.Store(file, found)
	return found
}

// byName returns the place of a clean path, without following links.
func (a *atlas) byName(file string) place {
	for dir := file; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if root, ok := a.roots[dir]; ok {
			if root.origin == fromSystem {
				break
			}
			root.path, _ = workspace.Below(dir, file)
			return root
		}
	}
	return place{origin: fromSystem, path: filepath.ToSlash(file)}
}

// commonSuffix counts the last parts that two paths share.
func commonSuffix(a, b string) int {
	left := strings.Split(a, "/")
	right := strings.Split(b, "/")
	count := 0
	for count < min(len(left), len(right)) && left[len(left)-1-count] == right[len(right)-1-count] {
		count++
	}
	return count
}
