package workspace

import (
	"bytes"
	"io/fs"
	"path"
	"slices"
	"sync"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// Globs are patterns for clean, slash-separated paths from one root.
type Globs []string

// match reports whether any pattern matches the path itself.
func (g Globs) match(name string) bool {
	return slices.ContainsFunc(g, func(glob string) bool { return doublestar.MatchUnvalidated(glob, name) })
}

// Covers reports whether any pattern matches the path, or a folder above it.
func (g Globs) Covers(name string) bool {
	for ; name != "."; name = path.Dir(name) {
		if g.match(name) {
			return true
		}
	}
	return false
}

// excludes reads each folder's gazelle:exclude directives on first use. It is safe for concurrent use.
type excludes struct {
	ws *Workspace
	// byDir maps a folder to the globs that are in force in it.
	byDir sync.Map
}

// patternsIn returns the patterns in force in a folder: its own, and those of the folders above it.
func (e *excludes) patternsIn(dir string) Globs {
	if patterns, ok := e.byDir.Load(dir); ok {
		return patterns.(Globs)
	}
	var patterns Globs
	if dir != "." {
		patterns = slices.Clone(e.patternsIn(path.Dir(dir)))
	}
	if file := e.ws.BuildFile(dir); file != "" && mayExclude(e.ws.FS, file) {
		// A broken BUILD file is for Bazel to report.
		for _, directive := range starlark.Directives(e.ws.FS, file, new(resolver.Diagnostics)) {
			if directive.Key == "exclude" {
				patterns = append(patterns, path.Join(dir, directive.Value))
			}
		}
	}
	e.byDir.Store(dir, patterns)
	return patterns
}

// mayExclude reports whether a BUILD file may have an exclude directive. Most have none, and need not be parsed.
func mayExclude(fsys fs.FS, file string) bool {
	text := input.Optional(fsys, file)
	return bytes.Contains(text, []byte("gazelle:exclude")) || bytes.Contains(text, []byte("gazelle:directive_file"))
}

// match reports whether a file, or a folder above it, is excluded.
func (e *excludes) match(file string) bool { return e.patternsIn(path.Dir(file)).Covers(file) }
