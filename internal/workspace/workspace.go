// Package workspace answers questions about a project's folders as Bazel sees
// them, and finds the project's own files, such as its manifests.
package workspace

import (
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// BuildFileNames are the names of a BUILD file, in Bazel's order of preference.
var BuildFileNames = []string{"BUILD.bazel", "BUILD"}

// BoundaryFileNames mark the root of a Bazel repository.
var BoundaryFileNames = []string{"MODULE.bazel", "REPO.bazel", "WORKSPACE", "WORKSPACE.bazel"}

// A Workspace is a project's root folder. It need not hold any Bazel file.
// It is safe for concurrent use, and remembers the packages that it has seen.
type Workspace struct {
	FS fs.FS
	// ignoredPaths are from .bazelignore.
	ignoredPaths map[string]bool
	// ignoredGlobs are from ignore_directories in REPO.bazel, and apply only to folders.
	ignoredGlobs Globs
	// locations maps a folder to what locate found for it.
	locations sync.Map
	// index is valid after indexOnce.
	index     GitIndex
	indexOnce sync.Once
}

// Open reads what the root's .bazelignore and REPO.bazel tell Bazel to ignore.
func Open(fsys fs.FS) *Workspace {
	w := &Workspace{FS: fsys, ignoredPaths: map[string]bool{}}
	for line := range strings.Lines(string(input.Optional(fsys, ".bazelignore"))) {
		line = strings.TrimSpace(line)
		if line != "" && line[0] != '#' {
			w.ignoredPaths[path.Clean(line)] = true
		}
	}
	// A broken file is for Bazel to report.
	if repo := starlark.Load(fsys, "REPO.bazel", new(resolver.Diagnostics)); repo != nil {
		for _, rule := range repo.Rules("ignore_directories") {
			for _, patterns := range rule.Call.List {
				w.ignoredGlobs = append(w.ignoredGlobs, build.Strings(patterns)...)
			}
		}
	}
	return w
}

// ignores reports whether Bazel is told to ignore the path itself.
func (w *Workspace) ignores(name string, isDir bool) bool {
	if w.ignoredPaths[name] {
		return true
	}
	return isDir && w.ignoredGlobs.match(name)
}

// First returns the path of the first of the named files that dir has, or "".
func (w *Workspace) First(dir string, names ...string) string {
	for _, name := range names {
		file := path.Join(dir, name)
		if info, err := fs.Stat(w.FS, file); err == nil && !info.IsDir() && !w.hasOtherCase(file) {
			return file
		}
	}
	return ""
}

// hasOtherCase reports whether a file was found only because the file system ignores case, as BUILD is
// beside a script named "build". If it counted, the generated files would differ from system to system.
func (w *Workspace) hasOtherCase(file string) bool {
	dir := path.Dir(file)
	name := path.Base(file)
	lower := strings.ToLower(name)
	if _, err := fs.Stat(w.FS, path.Join(dir, lower)); err != nil || lower == name {
		return false
	}
	entries, _ := fs.ReadDir(w.FS, dir) // if the folder cannot be listed, the name is taken to be right
	entries = slices.DeleteFunc(entries, func(entry fs.DirEntry) bool { return !strings.EqualFold(entry.Name(), name) })
	return len(entries) == 1 && entries[0].Name() != name
}

// BuildFile returns the path of a folder's BUILD file, or "".
func (w *Workspace) BuildFile(dir string) string { return w.First(dir, BuildFileNames...) }

// PackageOf returns the folder of the nearest package above a file. It returns "" if the
// file is in no package, in an ignored folder or in a nested repository.
func (w *Workspace) PackageOf(file string) string { return w.locate(path.Dir(file)).packageDir }

// LabelOf returns a file's label in the nearest package, or "" where [Workspace.PackageOf] does.
func (w *Workspace) LabelOf(file string) string {
	dir := w.PackageOf(file)
	if dir == "" {
		return ""
	}
	return Label(dir, strings.TrimPrefix(file, dir+"/"))
}

// IsOutside reports whether a folder is in one that Bazel ignores, or in a nested repository.
func (w *Workspace) IsOutside(dir string) bool { return w.locate(dir).outside }

// A location is where a folder is for Bazel.
type location struct {
	// packageDir is the folder of the nearest package, or "" if there is none.
	packageDir string
	// outside is set in and below an ignored folder or a nested repository, where no package counts.
	outside bool
}

// locate returns a folder's location. It looks at each folder only once, since many patches share a folder.
func (w *Workspace) locate(dir string) location {
	if known, ok := w.locations.Load(dir); ok {
		return known.(location)
	}
	var found location
	if dir != "." {
		found = w.locate(path.Dir(dir))
		if found.outside || w.ignores(dir, true) || w.First(dir, BoundaryFileNames...) != "" {
			found = location{outside: true}
		}
	}
	if !found.outside && w.BuildFile(dir) != "" {
		found.packageDir = dir
	}
	w.locations.Store(dir, found)
	return found
}

// Label returns the label of a file below a package's folder.
func Label(dir, name string) string {
	if dir == "." {
		dir = ""
	}
	return "//" + dir + ":" + name
}
