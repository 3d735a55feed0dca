// Package cpmfile reads CPMUtil's cpmfile.json.
//
// What an entry means depends on the project's own copy of CPMUtil.cmake, of
// which there are seven dialects. The dialect is taken from that copy if it is
// in the manifest's folder or above, and otherwise from the fields that the
// entries use. If several dialects fit and give different answers, reading
// fails with an error that lists them.
package cpmfile

import (
	"io/fs"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

// Manifests are the cpmfile.json files of one project. It is a [resolver.Format].
type Manifests struct {
	// Files are the manifests' paths in the file system that is read.
	Files []string
	// Dialect is one of [Dialects], or empty to detect it.
	Dialect string
}

// Dialects returns the names of the dialects, oldest first.
func Dialects() []string {
	var names []string
	for _, d := range dialects() {
		names = append(names, d.name)
	}
	return names
}

// A readState is shared by every manifest and every dialect that is tried, so
// that the limits on patches and placeholders hold for the whole project.
type readState struct {
	patches  *entry.Patches
	expander expander
	// errorCount is the number of errors so far, with the repeats.
	errorCount int
}

// Read implements [resolver.Format].
func (m Manifests) Read(fsys fs.FS) ([]resolver.Package, resolver.Diagnostics) {
	var diagnostics resolver.Diagnostics
	chosen, known := dialectNamed(m.Dialect)
	if m.Dialect != "" && !known {
		diagnostics.Errorf(resolver.Position{}, "",
			"unknown dialect %q; use one of %s", m.Dialect, strings.Join(Dialects(), ", "))
		return nil, diagnostics
	}

	state := &readState{patches: entry.NewPatches(fsys)}
	var packages []resolver.Package
	// The entries of all the manifests are evidence for the dialect of those that have no CPMUtil.cmake.
	var all, undecided []entry.Entry
	for _, file := range m.Files {
		entries := entry.Load(fsys, file, &diagnostics).Packages()
		for i, e := range entries {
			entries[i] = e.CheckKeys(knownFields)
		}
		all = append(all, entries...)
		module := findModule(fsys, file, &diagnostics)
		switch {
		case known:
			packages = append(packages, chosen.fittedTo(module).read(state, entries, &diagnostics)...)
		case module != "":
			packages = append(packages, dialectOfModule(module).fittedTo(module).read(state, entries, &diagnostics)...)
		default:
			undecided = append(undecided, entries...)
		}
	}
	if len(undecided) > 0 {
		packages = append(packages, state.readWithCandidates(candidateDialects(all), undecided, &diagnostics)...)
	}
	if state.expander.limitError != nil {
		return nil, state.expander.limitError
	}
	diagnostics.Sort()
	return packages, diagnostics
}

// read returns one package for each entry, in the entries' order. Once the
// placeholders have passed a limit, the remaining packages are left empty.
func (d dialect) read(state *readState, entries []entry.Entry, diagnostics *resolver.Diagnostics) []resolver.Package {
	packages := make([]resolver.Package, len(entries))
	for i, e := range entries {
		if state.expander.limitError != nil {
			break
		}
		e.Diagnostics = diagnostics
		e.ErrorCount = &state.errorCount
		p := resolver.Package{
			Name:           e.Key(),
			Pos:            e.Pos(),
			CMakeName:      e.Key(),
			ExcludeFromAll: true,
			Lookup:         resolver.Lookup{Tool: resolver.CPMUtil, LocalFirst: d.localFirst},
		}
		if name := e.Field("package"); name.Text != "" {
			p.CMakeName = name.Text
		} else if name.Present && !name.Mistyped {
			e.Errorf(name.Pos, `"package" is empty; give the find_package name, or remove the field`)
		}
		switch {
		case e.Field("ci").Mistyped: // nothing tells which fields the entry needs
		case isPrebuilt(e):
			d.readPrebuilt(&state.expander, e, &p)
		default:
			d.readSource(state, e, &p)
		}
		p.Lookup.Version = p.MinVersion
		packages[i] = p
	}
	return packages
}

func isPrebuilt(e entry.Entry) bool { return e.Field("ci").True() }

// knownFields are those that any dialect or its scripts read.
var knownFields = message.NewVocabulary(
	"artifact", "branch", "bundled", "ci", "cmake_filename", "disabled_platforms", "extension", "find_args",
	"git_host", "git_version", "hash", "hash_algo", "hash_suffix", "hash_url", "key", "min_version", "name",
	"numeric_version", "options", "package", "patches", "repo", "sha", "skip_updates", "source_subdir", "tag",
	"url", "version",
)
