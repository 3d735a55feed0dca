package edit

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/manifest"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/text/jsonc"
	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// This file finds the text behind a package, and edits it in memory. For
// rapids-cmake that text may be spread over two files.

// Role says what a manifest's entries are.
type Role string

// The roles.
const (
	CPMFile  Role = "cpmfile"
	Override Role = "override"
	Defaults Role = "defaults"
)

// A Manifest is one manifest.
type Manifest struct {
	*jsonedit.Document
	Path   string
	Role   Role
	read   []byte
	edited bool
}

// ReadOnly reports whether the file is not the project's own.
func (f *Manifest) ReadOnly() bool {
	return f.Path == project.LockedDefaults || !filepath.IsLocal(f.Path)
}

// Place returns the place in the file for the entry with a key, which need not exist.
func (f *Manifest) Place(key string) Place { return Place{f, append(f.table(), key)} }

func (f *Manifest) table() []string {
	if f.Role == CPMFile {
		return nil
	}
	return []string{manifest.RapidsTable}
}

// keys returns the file's keys in byte order.
func (f *Manifest) keys() []string {
	var keys []string
	if table := f.Get(f.table()...); table != nil && table.Kind == jsonc.Object {
		for _, item := range table.Items {
			keys = append(keys, item.Key)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// Manifests are a project's manifests, with each file before those that it beats.
type Manifests []*Manifest

// openManifests parses the manifests, and reports those that it cannot.
func openManifests(p *project.Project, set workspace.Manifests, diagnostics *resolver.Diagnostics) Manifests {
	defaults := set.Defaults
	if p.Settings.RapidsCMake.URL != "" && p.Lock != nil && p.Lock.RapidsCMake != nil {
		defaults = append(slices.Clone(defaults), project.LockedDefaults)
	}
	var files Manifests
	for _, group := range []struct {
		role  Role
		paths []string
	}{{CPMFile, set.CPMFiles}, {Override, set.Overrides}, {Defaults, defaults}} {
		for _, path := range group.paths {
			data, err := input.Bytes(p.ManifestFS(), path, input.MaxWritten)
			if err != nil {
				diagnostics.Errorf(resolver.Position{File: path}, "", "cannot read the manifest: %v", err)
				continue
			}
			document, err := jsonedit.Parse(data)
			if syntax := new(jsonc.SyntaxError); errors.As(err, &syntax) {
				diagnostics.Errorf(resolver.Position{File: path, Line: syntax.Line}, "", "%s", syntax.Cause)
				continue
			}
			files = append(files, &Manifest{Document: document, Path: path, Role: group.role, read: data})
		}
	}
	return files
}

// Edited returns the files that have been edited.
func (files Manifests) Edited() []output.File {
	var edited []output.File
	for _, f := range files {
		if f.edited {
			edited = append(edited, output.File{Path: f.Path, Content: f.Bytes()})
		}
	}
	return edited
}

// Outdates reports whether a file is one of the manifests, and is no longer as it was read.
func (files Manifests) Outdates(now output.File) bool {
	return slices.ContainsFunc(files, func(f *Manifest) bool { return f.Path == now.Path && !bytes.Equal(f.read, now.Content) })
}

// Keys returns the keys of all the files.
func (files Manifests) Keys() []string {
	var keys []string
	for _, f := range files {
		keys = append(keys, f.keys()...)
	}
	return keys
}

// Places returns every entry for a key, even one that another hides.
func (files Manifests) Places(key string) []Place {
	var places []Place
	for _, f := range files {
		for _, own := range f.keys() {
			if own == key || f.Role != CPMFile && strings.EqualFold(own, key) {
				places = append(places, f.Place(own))
			}
		}
	}
	return places
}

// Target returns the file for a new entry: the named one, or else the only one
// that there is. An override file goes before the defaults that it overrides.
func (files Manifests) Target(name string) (*Manifest, error) {
	overridden := slices.ContainsFunc(files, func(f *Manifest) bool { return f.Role == Override })
	var fitting []*Manifest
	var paths []string
	for _, f := range files {
		if f.ReadOnly() {
			continue
		}
		paths = append(paths, f.Path)
		if f.Path == name || name == "" && (f.Role != Defaults || !overridden) {
			fitting = append(fitting, f)
		}
	}
	switch {
	case len(fitting) == 1:
		return fitting[0], nil
	case len(paths) == 0:
		return nil, errors.New("the project has no manifest of its own; run `lockstep init`")
	case name == "":
		return nil, fmt.Errorf("there are several manifests; give --to one of %s", strings.Join(paths, ", "))
	}
	return nil, fmt.Errorf("%s is not a manifest of the project; give --to one of %s", name, strings.Join(paths, ", "))
}

// Formatted returns the project's own manifests, each in the style of its format's upstream.
func (files Manifests) Formatted() []output.File {
	var formatted []output.File
	for _, f := range files {
		style := manifest.RapidsStyle
		if f.Role == CPMFile {
			style = manifest.CPMFileStyle
		}
		if !f.ReadOnly() {
			formatted = append(formatted, output.File{Path: f.Path, Content: f.Format(style)})
		}
	}
	return formatted
}
