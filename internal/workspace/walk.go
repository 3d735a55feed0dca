package workspace

import (
	"io/fs"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-build/lockstep/resolver"
)

// foreignFolders hold version control data, caches or fetched sources.
var foreignFolders = []string{".git", ".hg", ".svn", ".jj", ".cache", "_deps", "node_modules"}

// foreignMarks are files that mark a build tree, a cache or a fetched source tree.
var foreignMarks = []string{"CMakeCache.txt", "CACHEDIR.TAG", "cmake.lock", ".cpm_patch_key", ".lockstep-stamp"}

// FindFiles returns the sorted paths of the project's files whose base names are
// wanted. It skips what git, Bazel or a gazelle:exclude directive ignores, build
// trees, caches, links to folders, and nested Bazel workspaces, which it returns too.
func FindFiles(ws *Workspace, wanted func(name string) bool, diagnostics *resolver.Diagnostics) (files, nested []string) {
	return (&walker{ws: ws, wanted: wanted}).run(diagnostics)
}

func (w *walker) run(diagnostics *resolver.Diagnostics) (files, nested []string) {
	w.slots = make(chan struct{}, 2*runtime.GOMAXPROCS(0))
	w.excludes = newExcludes(w.ws)
	w.rootExcludes = w.excludes.of(".")
	w.walk(".", readGitignore(w.ws.FS, ".", ".git/info/exclude"))
	w.group.Wait()

	*diagnostics = append(*diagnostics, w.diagnostics...)
	slices.Sort(w.found)
	return w.found, slices.DeleteFunc(w.nested, w.excludes.hide)
}

type walker struct {
	ws           *Workspace
	wanted       func(string) bool
	barren       map[string]bool
	excludes     excludes
	rootExcludes globs
	slots        chan struct{}
	group        sync.WaitGroup

	mutex       sync.Mutex
	found       []string
	nested      []string
	diagnostics resolver.Diagnostics
}

func (w *walker) walk(dir string, ignores gitignore) {
	entries, err := fs.ReadDir(w.ws.FS, dir)
	if err != nil {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		w.diagnostics.Warnf(resolver.Position{File: dir}, "", "the folder is not searched: %v", err)
		return
	}
	for _, entry := range entries {
		switch name := entry.Name(); {
		case entry.IsDir():
		case name == ".gitignore":
			ignores = slices.Concat(ignores, readGitignore(w.ws.FS, dir, path.Join(dir, name)))
		case dir != "." && slices.Contains(foreignMarks, name):
			return
		case dir != "." && slices.Contains(BoundaryFileNames, name):
			w.mutex.Lock()
			defer w.mutex.Unlock()
			w.nested = append(w.nested, dir)
			return
		}
	}
	for _, entry := range entries {
		if !entry.IsDir() && !w.wanted(entry.Name()) {
			continue
		}
		name := path.Join(dir, entry.Name())
		switch {
		case w.barren[name] || w.ws.Ignores(name, entry.IsDir()) || w.rootExcludes.match(name) || ignores.match(name, entry.IsDir()):
		// Reading only the BUILD files above what is found spares a read in every folder.
		case !entry.IsDir() && w.excludes.hide(name):
		case !entry.IsDir():
			w.mutex.Lock()
			w.found = append(w.found, name)
			w.mutex.Unlock()
		case !slices.Contains(foreignFolders, entry.Name()) && !strings.HasPrefix(entry.Name(), ".lockstep"):
			w.descend(name, ignores)
		}
	}
}

// descend walks a folder in another goroutine if one is free.
func (w *walker) descend(dir string, ignores gitignore) {
	select {
	case w.slots <- struct{}{}:
		w.group.Go(func() {
			w.walk(dir, ignores)
			<-w.slots
		})
	default:
		w.walk(dir, ignores)
	}
}
