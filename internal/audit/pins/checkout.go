package pins

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// Use says whether a build takes files from a checkout. The lesser of two outweighs the other.
type Use int

const (
	// Used is for a checkout whose folder the build names, and for each pin that is no checkout.
	Used Use = iota
	// MaybeUsed is for a checkout that a path with unknown parts may name.
	MaybeUsed
	// Unused is for a checkout that the build is not seen to name.
	Unused
)

// A checkout is a folder that git or gclient fills. It is a pin of each build that uses it.
type checkout struct {
	Declaration
	cmakeUse Use
}

// checkouts are a project's submodules and DEPS entries.
type checkouts struct {
	byFolder map[string]*checkout
	// byParent has them by the folder above, and byName by the last part of their folder.
	byParent, byName map[string][]*checkout
}

// newCheckouts indexes the declarations. Of several for one folder, the first counts.
func newCheckouts(declarations []Declaration) checkouts {
	all := checkouts{map[string]*checkout{}, map[string][]*checkout{}, map[string][]*checkout{}}
	for _, d := range declarations {
		if all.byFolder[d.Checkout] != nil {
			continue
		}
		c := &checkout{d, Unused}
		parent := path.Dir(d.Checkout)
		name := path.Base(d.Checkout)
		all.byFolder[d.Checkout] = c
		all.byParent[parent] = append(all.byParent[parent], c)
		all.byName[name] = append(all.byName[name], c)
	}
	return all
}

// around returns the checkout that a clean path from the root is, or is inside. It returns nil if there is none.
func (all checkouts) around(name string) *checkout {
	for len(all.byFolder) > 0 && name != path.Dir(name) && all.byFolder[name] == nil {
		name = path.Dir(name)
	}
	return all.byFolder[name]
}

// contain reports whether a path from the root is another project's.
func (all checkouts) contain(name string) bool { return all.around(name) != nil }

// observePath notes which checkouts CMake may use through a command's argument. The path is absolute.
func (all checkouts) observePath(command, absolute string) {
	if absolute == cmakeeval.AnyPath {
		all.mayUseAny()
		return
	}
	known, unknown, hasHole := strings.Cut(partial.Blank(absolute), partial.Mark)
	if hasHole {
		known = path.Dir(known)
	}
	name, inProject := cmakeeval.FromRoot(known)
	switch c := all.around(name); {
	case inProject && c != nil:
		c.cmakeUse = min(c.cmakeUse, useBy(command))
		return
	case inProject && hasHole:
		all.mayUseInside(name)
	case inProject && strings.HasSuffix(command, "include_directories"), inProject && strings.Contains(name, "*"):
		all.mayUseInside(path.Clean(strings.Split(name, "*")[0]))
	}
	if hasHole && !strings.HasSuffix(partial.Label(absolute), "_BINARY_DIR}") {
		all.observeSuffix(unknown, useBy(command))
	}
}

// choreCommands may name a checkout for other ends than to build it, such as to update it or to lint around it.
var choreCommands = strings.Fields("add_custom_command add_custom_target add_test execute_process install string")

// useBy returns the use of a checkout that a command names.
func useBy(command string) Use {
	if slices.Contains(choreCommands, command) {
		return MaybeUsed
	}
	return Used
}

// mayUseAny notes that CMake may use any checkout, since some of its files were not followed.
func (all checkouts) mayUseAny() {
	for _, c := range all.byFolder {
		c.cmakeUse = min(c.cmakeUse, MaybeUsed)
	}
}

// mayUseInside notes that CMake may use any checkout that is directly in a folder.
func (all checkouts) mayUseInside(dir string) {
	for _, c := range all.byParent[dir] {
		c.cmakeUse = min(c.cmakeUse, MaybeUsed)
	}
	delete(all.byParent, dir) // Doing so again would change nothing.
}

// observeSuffix notes the checkouts that a path may name, given what follows its unknown start.
func (all checkouts) observeSuffix(suffix string, use Use) {
	for part := range strings.SplitSeq(suffix, "/") {
		for _, c := range all.byName[part] {
			switch {
			case strings.Contains(c.Checkout, "/") && strings.Contains(suffix+"/", "/"+c.Checkout+"/"):
				c.cmakeUse = min(c.cmakeUse, use)
			case part != "src" && part != "source": // Every project has such a folder.
				c.cmakeUse = min(c.cmakeUse, MaybeUsed)
			}
		}
	}
}

// addCheckoutPins adds CMake's pin of each checkout. A submodule has one even if it is not used, so that it
// is listed. A DEPS file mostly serves other builds, so its entry needs a sign that it serves these.
func (s *scanner) addCheckoutPins() {
	isPinned := map[string]bool{}
	for _, p := range s.Pins {
		isPinned[p.Project] = true
	}
	for _, folder := range slices.Sorted(maps.Keys(s.checkouts.byFolder)) {
		c := s.checkouts.byFolder[folder]
		p := s.identify(c.Declaration)
		mayMatter := c.cmakeUse == MaybeUsed && isPinned[p.Project]
		if c.cmakeUse == Used || c.Source == Submodule || mayMatter {
			p.folder = path.Join(cmakeeval.Root, folder)
			p.Use = c.cmakeUse
			s.Pins = append(s.Pins, p)
		}
	}
}
