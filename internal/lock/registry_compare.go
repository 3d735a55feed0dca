package lock

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
)

// A treePair is a manifest's tree and a module's. They are often made from different archives of one release.
type treePair struct{ manifest, module listedTree }

// A listedTree is a folder, with its files as they were when it was last listed.
type listedTree struct {
	dir   string
	files srctree.Listing
	// prefix is "", or else the folder that is the other tree's root, with a final slash.
	prefix string
}

func (t *listedTree) list() (err error) {
	t.files, err = srctree.ListWithBazelFiles(t.dir)
	return err
}

// read returns what a compiler would read at a path. It follows links, but not out of the tree.
func (t *listedTree) read(name string) ([]byte, error) {
	root, err := os.OpenRoot(t.dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	return fs.ReadFile(root.FS(), name)
}

func (p *treePair) list() error { return errors.Join(p.manifest.list(), p.module.list()) }

// align finds the folder of either tree that is the other's root: the one that gives the most paths in common.
// A module may be one folder of a repository, or may keep its archive's top folder.
func (p *treePair) align() {
	inManifest, manifestCount := bestPrefix(p.manifest.files, p.module.files)
	inModule, moduleCount := bestPrefix(p.module.files, p.manifest.files)
	if moduleCount > manifestCount {
		p.module.prefix = inModule
	} else {
		p.manifest.prefix = inManifest
	}
}

// bestPrefix returns the folder of outer that has the most of inner's paths, and their number. The root wins a tie.
func bestPrefix(outer, inner srctree.Listing) (string, int) {
	counts := map[string]int{}
	for name := range outer {
		if srctree.IsOnlyForBazel(name) {
			continue
		}
		for rest := name; rest != ""; _, rest, _ = strings.Cut(rest, "/") {
			if _, shared := inner[rest]; shared {
				counts[strings.TrimSuffix(name, rest)]++
			}
		}
	}
	best := ""
	for _, prefix := range slices.Sorted(maps.Keys(counts)) {
		if counts[prefix] > counts[best] {
			best = prefix
		}
	}
	return best, counts[best]
}

func (p *treePair) hasOneRoot() bool { return p.manifest.prefix == "" && p.module.prefix == "" }

// toModule returns the module's path for one of the manifest's, and whether it has a place in the module at all.
func (p *treePair) toModule(name string) (string, bool) { return p.manifest.pathIn(&p.module, name) }

// toManifest is the inverse of [treePair.toModule].
func (p *treePair) toManifest(name string) (string, bool) { return p.module.pathIn(&p.manifest, name) }

func (t *listedTree) pathIn(other *listedTree, name string) (string, bool) {
	rest, isInside := strings.CutPrefix(name, t.prefix)
	return other.prefix + rest, isInside
}

// differences returns the manifest's paths, sorted, of the files that both trees have and that differ.
func (p *treePair) differences() []string {
	names := slices.Collect(maps.Keys(p.manifest.files))
	for inModule := range p.module.files {
		if name, isInside := p.toManifest(inModule); isInside {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return !p.differs(name) })
}

// differs reports whether both trees have something at one of the manifest's paths, and a compiler could tell the
// two apart. So a run bit does not count, and neither does a copy in place of a link.
func (p *treePair) differs(name string) bool {
	inModule, isInside := p.toModule(name)
	ours := p.manifest.files[name]
	theirs := p.module.files[inModule]
	isListedAlike := ours.SHA256 == theirs.SHA256 && (ours.Kind == srctree.Link) == (theirs.Kind == srctree.Link)
	if !isInside || isListedAlike || srctree.IsOnlyForBazel(name) {
		return false
	}
	// A path that a tree does not list may still be there, through a link to a folder.
	ourContent, ourErr := p.manifest.read(name)
	theirContent, theirErr := p.module.read(inModule)
	if ourErr != nil || theirErr != nil {
		return ours.Kind != "" && theirs.Kind != ""
	}
	return !bytes.Equal(ourContent, theirContent)
}

// isAlike reports whether both trees list the same content at one of the manifest's paths, or both list nothing.
func (p *treePair) isAlike(name string) bool {
	inModule, _ := p.toModule(name)
	return p.manifest.files[name].SHA256 == p.module.files[inModule].SHA256
}

// sharesCode reports whether the module has one of the manifest's sources or headers. If the manifest's
// tree has none, any file will do. Without this, trees that have nothing in common would pass for equal.
func (p *treePair) sharesCode() bool {
	isCode := func(name string) bool { return srctree.IsSource(name) || srctree.IsHeader(name) }
	names := slices.DeleteFunc(slices.Collect(maps.Keys(p.manifest.files)), srctree.IsOnlyForBazel)
	if slices.ContainsFunc(names, isCode) {
		names = slices.DeleteFunc(names, func(name string) bool { return !isCode(name) })
	}
	return slices.ContainsFunc(names, func(name string) bool { return p.module.hasFileOf(&p.manifest, name) })
}

// hasFileOf reports whether the tree lists a path of the other tree.
func (t *listedTree) hasFileOf(other *listedTree, name string) bool {
	own, isInside := other.pathIn(t, name)
	_, isListed := t.files[own]
	return isInside && isListed
}

// summary returns how the trees relate, less the files that are waived.
func (p *treePair) summary() lockfile.Comparison {
	return lockfile.Comparison{
		ManifestFolder: strings.TrimSuffix(p.manifest.prefix, "/"),
		ModuleFolder:   strings.TrimSuffix(p.module.prefix, "/"),
		OnlyInManifest: p.manifest.pathsNotIn(&p.module),
		OnlyInModule:   p.module.pathsNotIn(&p.manifest),
	}
}

// pathsNotIn returns the sorted paths that the other tree lacks. A folder with no shared file stands for all in it.
func (t *listedTree) pathsNotIn(other *listedTree) []string {
	sharedFolders := map[string]bool{".": true}
	var lone []string
	for name := range t.files {
		switch {
		case srctree.IsOnlyForBazel(name):
		case other.hasFileOf(t, name):
			for dir := path.Dir(name); !sharedFolders[dir]; dir = path.Dir(dir) {
				sharedFolders[dir] = true
			}
		default:
			lone = append(lone, name)
		}
	}
	for i, name := range lone {
		for dir := path.Dir(name); !sharedFolders[dir]; dir = path.Dir(dir) {
			lone[i] = dir + "/"
		}
	}
	slices.Sort(lone)
	return slices.Compact(lone)
}
