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
	"github.com/bmatcuk/doublestar/v4"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// BuildFileNames are in Bazel's order of preference.
var BuildFileNames = []string{"BUILD.bazel", "BUILD"}

// BoundaryFileNames mark the root of a Bazel repository.
var BoundaryFileNames = []string{"MODULE.bazel", "REPO.bazel", "WORKSPACE", "WORKSPACE.bazel"}

// A Workspace is a project's root folder. It need not hold any Bazel file.
type Workspace struct {
	FS fs.FS
	// ignored holds paths, and ignoredGlobs patterns.
	ignored      map[string]bool
	ignoredGlobs []string
	places       sync.Map
}

// Open reads what the root's .bazelignore and REPO.bazel tell Bazel to ignore.
func Open(fsys fs.FS) *Workspace {
	w := &Workspace{FS: fsys, ignored: map[string]bool{}}
	for line := range strings.Lines(string(input.Optional(fsys, ".bazelignore"))) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			w.ignored[path.Clean(line)] = true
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

// Ignores reports whether Bazel is told to ignore the path itself.
func (w *Workspace) Ignores(name string, isDir bool) bool {
	return w.ignored[name] || isDir && slices.ContainsFunc(w.ignoredGlobs, func(glob string) bool { return doublestar.MatchUnvalidated(glob, name) })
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

// hasOtherCase reports a name that exists only where names ignore case, as BUILD does
// beside a script named "build". Counting it would give each system other generated files.
func (w *Workspace) hasOtherCase(file string) bool {
	dir, name := path.Dir(file), path.Base(file)
	lower := strings.ToLower(name)
	if _, err := fs.Stat(w.FS, path.Join(dir, lower)); err != nil || lower == name {
		return false
	}
	entries, _ := fs.ReadDir(w.FS, dir) // if it cannot be listed, the name stands
	entries = slices.DeleteFunc(entries, func(entry fs.DirEntry) bool { return !strings.EqualFold(entry.Name(), name) })
	return len(entries) == 1 && entries[0].Name() != name
}

// BuildFile returns the path of a folder's BUILD file, or "".
func (w *Workspace) BuildFile(dir string) string { return w.First(dir, BuildFileNames...) }

// LabelOf returns a file's label in the nearest package. It returns "" if the
// file is in no package, in an ignored folder or in a nested repository.
func (w *Workspace) LabelOf(file string) string {
	dir := w.placeOf(path.Dir(file)).pkg
	if dir == "" {
		return ""
	}
	return Label(dir, strings.TrimPrefix(file, dir+"/"))
}

// A place is where a folder is for Bazel: in the package at pkg, or if that is "" in none.
type place struct {
	pkg string
	// foreign reports an ignored folder or a nested repository, in which no package counts.
	foreign bool
}

// placeOf looks at each folder once, since many patches share theirs.
func (w *Workspace) placeOf(dir string) place {
	if known, ok := w.places.Load(dir); ok {
		return known.(place)
	}
	var p place
	if dir != "." {
		p = w.placeOf(path.Dir(dir))
	}
	switch {
	case p.foreign || dir != "." && (w.Ignores(dir, true) || w.First(dir, BoundaryFileNames...) != ""):
		p = place{foreign: true}
	case w.BuildFile(dir) != "":
		p.pkg = dir
	}
	w.places.Store(dir, p)
	return p
}

// Label returns the label of a file below a package's folder.
func Label(dir, name string) string {
	if dir == "." {
		dir = ""
	}
	return "//" + dir + ":" + name
}
