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
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// Role says what a manifest's entries are.
type Role string

const (
	// CPMFile is for a cpmfile.json, whose entries stand alone.
	CPMFile Role = "cpmfile"
	// Override is for a rapids-cmake file whose fields replace those of the defaults.
	Override Role = "override"
	// Defaults is for a versions.json that supplies what no override does.
	Defaults Role = "defaults"
)

// A Manifest is one file's text, which is edited in memory.
type Manifest struct {
	*jsonedit.Document
	Path string
	Role Role
	// original is the content as it was read, before any edit.
	original []byte
	edited   bool
}

// readOnly reports whether the file is not the project's own.
func (f *Manifest) readOnly() bool {
	return f.Path == project.LockedDefaults || !filepath.IsLocal(f.Path)
}

// place returns the place in the file for the entry with a key, which need not exist.
func (f *Manifest) place(key string) Place { return Place{f, append(f.table(), key)} }

// table returns the JSON path of the object that holds the entries.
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

// manifestFiles are a project's manifests, with each file before those that it overrides.
type manifestFiles []*Manifest

// openManifests parses the manifests into s.files, and reports those that it cannot.
func (s *Session) openManifests() {
	p := s.project
	defaults := s.manifests.Defaults
	if p.Settings.RapidsCMake.URL != "" && p.Lock != nil && p.Lock.RapidsCMake != nil {
		defaults = append(slices.Clone(defaults), project.LockedDefaults)
	}
	for _, group := range []struct {
		role  Role
		paths []string
	}{{CPMFile, s.manifests.CPMFiles}, {Override, s.manifests.Overrides}, {Defaults, defaults}} {
		for _, path := range group.paths {
			data, err := input.Bytes(p.ManifestFS(), path, input.MaxWritten)
			if err != nil {
				s.diagnostics.Errorf(resolver.Position{File: path}, "", "cannot read the manifest: %v", err)
				continue
			}
			document, err := jsonedit.Parse(data)
			if syntax := new(jsonc.SyntaxError); errors.As(err, &syntax) {
				s.diagnostics.Errorf(resolver.Position{File: path, Line: syntax.Line}, "", "%s", syntax.Cause)
				continue
			}
			s.files = append(s.files, &Manifest{Document: document, Path: path, Role: group.role, original: data})
		}
	}
}

// changedSinceRead reports whether a file on disk is one of the manifests, and is no longer as it was read.
func (files manifestFiles) changedSinceRead(now output.File) bool {
	return slices.ContainsFunc(files, func(f *Manifest) bool {
		return f.Path == now.Path && !bytes.Equal(f.original, now.Content)
	})
}

// keys returns the keys of all the files.
func (files manifestFiles) keys() []string {
	var keys []string
	for _, f := range files {
		keys = append(keys, f.keys()...)
	}
	return keys
}

// places returns every entry for a key, even one that another hides.
func (files manifestFiles) places(key string) []Place {
	var places []Place
	for _, f := range files {
		for _, own := range f.keys() {
			// rapids-cmake ignores case, and CPMUtil does not.
			matchesAnyCase := f.Role != CPMFile && strings.EqualFold(own, key)
			if own == key || matchesAnyCase {
				places = append(places, f.place(own))
			}
		}
	}
	return places
}

// target returns the file for a new entry: the named one, or else the only one
// that there is. An override file goes before the defaults that it overrides.
func (files manifestFiles) target(name string) (*Manifest, error) {
	hasOverride := slices.ContainsFunc(files, func(f *Manifest) bool { return f.Role == Override })
	var fitting []*Manifest
	var paths []string
	for _, f := range files {
		if f.readOnly() {
			continue
		}
		paths = append(paths, f.Path)
		isOverridden := f.Role == Defaults && hasOverride
		fitsUnnamed := name == "" && !isOverridden
		if f.Path == name || fitsUnnamed {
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
