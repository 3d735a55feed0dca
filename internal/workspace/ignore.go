package workspace

import (
	"bytes"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// A gitignore holds the rules in force in one folder, outermost first.
type gitignore []ignoreRule

type ignoreRule struct {
	// prefix is the folder of the rule's file, with its slash.
	prefix, glob                  string
	anchored, negated, folderOnly bool
}

// braces are plain characters to git, and alternatives to doublestar.
var braces = strings.NewReplacer("{", `\{`, "}", `\}`)

func readGitignore(fsys fs.FS, dir, file string) gitignore {
	var rules gitignore
	for line := range strings.Lines(string(input.Optional(fsys, file))) {
		if line = strings.TrimRight(line, " \r\n"); line == "" || line[0] == '#' {
			continue
		}
		if strings.HasSuffix(line, `\`) {
			line += " "
		}
		rule := ignoreRule{prefix: strings.TrimPrefix(dir+"/", "./")}
		line, rule.negated = strings.CutPrefix(line, "!")
		line, rule.folderOnly = strings.CutSuffix(line, "/")
		rule.anchored = strings.Contains(line, "/")
		if strings.HasSuffix(line, "/**") {
			line += "/*" // git does not match the folder itself
		}
		rule.glob = braces.Replace(strings.TrimPrefix(line, "/"))
		rules = append(rules, rule)
	}
	return rules
}

// match reports whether the last rule that fits a path ignores it.
func (g gitignore) match(name string, isDir bool) bool {
	for _, rule := range slices.Backward(g) {
		subject := path.Base(name)
		if rule.anchored {
			subject = strings.TrimPrefix(name, rule.prefix)
		}
		if (isDir || !rule.folderOnly) && doublestar.MatchUnvalidated(rule.glob, subject) {
			return !rule.negated
		}
	}
	return false
}

// globs are patterns from the root.
type globs []string

func (gs globs) match(name string) bool {
	return slices.ContainsFunc(gs, func(glob string) bool { return doublestar.MatchUnvalidated(glob, name) })
}

// excludes reads each folder's gazelle:exclude directives on first use.
type excludes struct {
	ws    *Workspace
	byDir *sync.Map
}

func newExcludes(ws *Workspace) excludes { return excludes{ws, new(sync.Map)} }

// of returns the patterns in force in a folder.
func (e excludes) of(dir string) globs {
	if found, ok := e.byDir.Load(dir); ok {
		return found.(globs)
	}
	var found globs
	if dir != "." {
		found = slices.Clone(e.of(path.Dir(dir)))
	}
	if file := e.ws.BuildFile(dir); file != "" && mayExclude(e.ws.FS, file) {
		// A broken BUILD file is for Bazel to report.
		for _, d := range starlark.Directives(e.ws.FS, file, new(resolver.Diagnostics)) {
			if d.Key == "exclude" {
				found = append(found, path.Join(dir, d.Value))
			}
		}
	}
	e.byDir.Store(dir, found)
	return found
}

// mayExclude spares most BUILD files the cost of parsing.
func mayExclude(fsys fs.FS, file string) bool {
	text := input.Optional(fsys, file)
	return bytes.Contains(text, []byte("gazelle:exclude")) || bytes.Contains(text, []byte("gazelle:directive_file"))
}

// hide reports whether a file, or a folder above it, is excluded.
func (e excludes) hide(file string) bool {
	patterns := e.of(path.Dir(file))
	for name := file; name != "."; name = path.Dir(name) {
		if patterns.match(name) {
			return true
		}
	}
	return false
}
