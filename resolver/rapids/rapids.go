// Package rapids reads rapids-cmake's versions.json and its override files.
package rapids

import (
	"cmp"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

// Manifests are the versions.json files of one project. It is a [resolver.Format].
type Manifests struct {
	// Defaults supply whole entries, and the first that has a name wins. The
	// last is rapids-cmake's own: relative patches are in patches/ beside it.
	Defaults []string
	// Overrides change single fields, and the first that has a name wins.
	Overrides []string
	// Vars are the values of ${…} placeholders.
	Vars map[string]string
	// LookupEnv gives the values of $ENV{…} placeholders. If nil, all are unset.
	LookupEnv func(name string) (string, bool)
	// Prebuilt holds the keys that use their proprietary_binary archives.
	Prebuilt map[string]bool
	// NoteUnset, if it is not nil, is told of each ${…} placeholder that has no value, and of the entry's key.
	NoteUnset func(key, variable string)
}

// Read implements [resolver.Format].
func (m Manifests) Read(fsys fs.FS) ([]resolver.Package, resolver.Diagnostics) {
	files := slices.Concat(m.Overrides, m.Defaults)
	if len(files) == 0 {
		return nil, nil
	}
	var diagnostics resolver.Diagnostics
	defaults := loadEntries(fsys, m.Defaults, true, &diagnostics)
	overrides := loadEntries(fsys, m.Overrides, false, &diagnostics)

	builtIn := files[len(files)-1] // rapids-cmake's own manifest
	m.Vars = releaseVars(fsys, builtIn, m.Vars, &diagnostics)
	r := reader{
		Manifests: m,
		patches:   entry.NewPatches(fsys),
		expansion: new(entry.Expansion),
		patchDir:  path.Join(path.Dir(builtIn), "patches"),
	}
	names := slices.AppendSeq(slices.Collect(maps.Keys(defaults)), maps.Keys(overrides))
	slices.Sort(names)
	packages := make([]resolver.Package, 0, len(names))
	for _, name := range slices.Compact(names) {
		packages = append(packages, r.read(merge(defaults[name], overrides[name])))
		if r.expansion.Exhausted() {
			break // each later entry would only repeat the error
		}
	}
	diagnostics.Sort()
	return packages, diagnostics
}

// loadEntries returns the first entry for each lower-cased name.
func loadEntries(
	fsys fs.FS, files []string, areDefaults bool, diagnostics *resolver.Diagnostics,
) map[string]entry.Entry {
	entries := map[string]entry.Entry{}
	for _, file := range files {
		root := entry.Load(fsys, file, diagnostics)
		if !root.Exists() {
			continue
		}
		root.CheckKeys(message.NewVocabulary("packages"))
		table := root.Object("packages")
		switch {
		case !root.HasValue("packages"):
			root.Errorf(root.Pos(), `the manifest has no "packages" object; put the entries in one`)
		case table.Exists() && table.IsEmpty() && areDefaults:
			root.Warnf(table.Pos(), `"packages" is empty, which rapids-cmake accepts only in an override file`)
		}
		for _, e := range table.Packages() {
			name := strings.ToLower(e.Key())
			if first, taken := entries[name]; !taken {
				entries[name] = e
			} else if first.Pos().File == file {
				e.Warnf(e.Pos(), "the entry is ignored, since names ignore case and %q on line %d wins; remove one",
					first.Key(), first.Pos().Line)
			}
		}
	}
	return entries
}

// A reader holds what all the entries of a project share.
type reader struct {
	// Its Vars also have the variables of rapids-cmake's release.
	Manifests
	patches   *entry.Patches
	expansion *entry.Expansion
	// patchDir is the folder in which a patch with a relative path is found.
	patchDir string
}

// read returns an entry's package, which has no version or source if the entry is invalid.
func (r reader) read(m mergedEntry) resolver.Package {
	m = m.checkKeys()
	p := resolver.Package{
		Name:           m.Package,
		Pos:            m.Pos(),
		CMakeName:      m.Package,
		SourceSubdir:   m.PathInside("source_subdir", m.field("source_subdir")),
		ExcludeFromAll: m.field("exclude_from_all").True(),
	}
	if !m.validate() {
		return p
	}
	s := r.newScope(m.Entry)
	p.Version = s.version(m)
	p.Source = s.source(m)
	patches, changeBehaviour := s.selectPatches(m, p)
	p.Patches = patches
	p.Lookup = resolver.Lookup{
		Tool:       resolver.RapidsCMake,
		Download:   m.download(changeBehaviour && r.patchesForceDownload()),
		Version:    p.Version,
		LocalFirst: true,
	}
	r.checkChangedURL(m, p)
	if r.Prebuilt[p.Name] {
		p.Source = s.binaries(m, p.Source)
	}
	p.Environment = s.environment
	slices.SortStableFunc(p.Environment, func(a, b resolver.EnvironmentUse) int { return cmp.Compare(a.Name, b.Name) })
	return p
}

// checkChangedURL warns when an override moves a package to another URL, and the
// hash or the patches that were made for the old one stay.
func (r reader) checkChangedURL(m mergedEntry, p resolver.Package) {
	if !m.base.Exists() || !m.override.Exists() {
		return
	}
	base := m.base
	base.Diagnostics = new(resolver.Diagnostics) // these values are not in use
	old := merge(base, entry.Entry{})
	s := r.newScope(base)
	s.version(old) // sets ${version} for the URL
	if s.source(old).URL == p.Source.URL {
		return
	}
	if p.Source.Hash.Hex != "" && !m.override.Has("url_hash") {
		m.Warnf(m.Pos(), `the override changes the URL but keeps the hash at %s; add "url_hash" to the override`,
			m.field("url_hash").Pos)
	}
	if len(p.Patches) > 0 && !m.override.Has("patches") {
		m.Warnf(m.Pos(),
			`the override changes the URL but keeps the patches at %s; list them in the override, or add "patches": []`,
			p.Patches[0].Pos)
	}
}
