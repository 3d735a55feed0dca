package workspace

import (
	"io/fs"
	"maps"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/resolver"
)

// skippedFolders hold version control data, caches or fetched sources, and so none of the project's own files.
var skippedFolders = []string{".git", ".hg", ".svn", ".jj", ".cache", "_deps", "node_modules"}

// skipMarkers are files that show their folder to be a build tree, a cache or a fetched source tree.
var skipMarkers = []string{"CMakeCache.txt", "CACHEDIR.TAG", "cmake.lock", ".cpm_patch_key", ".lockstep-stamp"}

// FindFiles returns the sorted paths of the project's files whose base names are
// wanted. It skips what Bazel or a gazelle:exclude directive ignores, what git ignores and
// does not track, build trees, caches, links to folders, and nested Bazel workspaces, whose
// folders it returns too. It calls wanted from several goroutines at once.
func FindFiles(ws *Workspace, wanted func(name string) bool, diagnostics *resolver.Diagnostics) (
	files, nested []string,
) {
	search := walker{ws: ws, wanted: wanted}
	return search.run(diagnostics)
}

// IsOwnFile reports whether [FindFiles] would find a file, were it not for what Bazel is told to ignore.
// That does not keep another build from reading it.
func IsOwnFile(ws *Workspace, file string) bool {
	if ws.First(".", file) == "" {
		return false
	}
	search := walker{ws: ws, wanted: func(string) bool { return true }, only: file}
	found, _ := search.run(new(resolver.Diagnostics))
	return len(found) > 0
}

// A walker is one search of the workspace. The caller sets the first group of fields, and then calls run once.
type walker struct {
	ws       *Workspace
	wanted   func(baseName string) bool
	skipDirs map[string]bool
	// only is the one file to look for, or "".
	only string

	excludes     excludes
	rootExcludes Globs
	group        errgroup.Group

	// mutex guards the results below it.
	mutex  sync.Mutex
	found  []string
	nested []string
	// unreadable has the error for each folder that cannot be listed.
	unreadable map[string]error
	// ignored holds the files that are found only because git tracks them.
	ignored map[string]bool
}

// run returns what [FindFiles] does.
func (w *walker) run(diagnostics *resolver.Diagnostics) (files, nested []string) {
	w.group.SetLimit(2 * runtime.GOMAXPROCS(0))
	w.ignored = map[string]bool{}
	w.unreadable = map[string]error{}
	w.excludes.ws = w.ws
	w.rootExcludes = w.excludes.patternsIn(".")
	w.walk(".", readGitignore(w.ws.FS, ".", ".git/info/exclude"), false)
	_ = w.group.Wait() // no walk returns an error

	for _, dir := range slices.Sorted(maps.Keys(w.unreadable)) {
		diagnostics.Warnf(resolver.Position{File: dir}, "", "the folder is not searched: %v", w.unreadable[dir])
	}
	slices.Sort(w.found)
	return w.found, slices.DeleteFunc(w.nested, w.excludes.match)
}

// walk searches a folder, given the gitignore rules of the folders above it.
// inIgnored means that those rules ignore the folder, and so all that is in it.
func (w *walker) walk(dir string, ignores gitignore, inIgnored bool) {
	entries, err := fs.ReadDir(w.ws.FS, dir)
	if err != nil {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		w.unreadable[dir] = err
		return
	}
	// The folder's files decide whether it is searched at all, and by which rules.
	for _, entry := range entries {
		switch name := entry.Name(); {
		case entry.IsDir():
		case name == ".gitignore":
			ignores = slices.Concat(ignores, readGitignore(w.ws.FS, dir, path.Join(dir, name)))
		case dir != "." && slices.Contains(skipMarkers, name):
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
		if w.only != "" && !strings.HasPrefix(w.only+"/", name+"/") {
			continue
		}
		isIgnored := inIgnored || ignores.match(name, entry.IsDir())
		switch {
		case w.skipDirs[name], w.only == "" && w.ws.ignores(name, entry.IsDir()):
		case w.rootExcludes.match(name):
		case isIgnored && !w.ws.GitIndex().Tracks(name, entry.IsDir()):
		case !entry.IsDir() && w.excludes.match(name):
			// Excludes below the root are looked up only for a wanted file, which saves reading every BUILD file.
		case !entry.IsDir():
			w.mutex.Lock()
			w.found = append(w.found, name)
			w.ignored[name] = isIgnored
			w.mutex.Unlock()
		case !slices.Contains(skippedFolders, entry.Name()) && !strings.HasPrefix(entry.Name(), ".lockstep"):
			w.descend(name, ignores, isIgnored)
		}
	}
}

// descend walks a folder in another goroutine if one is free.
func (w *walker) descend(dir string, ignores gitignore, inIgnored bool) {
	started := w.group.TryGo(func() error {
		w.walk(dir, ignores, inIgnored)
		return nil
	})
	if !started {
		w.walk(dir, ignores, inIgnored)
	}
}
