// Package resolver turns the JSON dependency manifests of CMake projects into
// one set of packages.
//
// This package holds the model, and each manifest format has a sub-package:
//
//	packages, diagnostics := resolver.Resolve(os.DirFS(root), resolver.Options{},
//		cpmfile.Manifests{Files: []string{"cpmfile.json"}},
//		rapids.Manifests{Defaults: []string{"cmake/versions.json"}},
//	)
//
// The answer is the one that the manifest's own tool gives. Where that tool is
// silent about a likely mistake, the diagnostics hold a warning.
//
// The resolver reads only the file system that it is given. File names are
// slash-separated and relative to its root. A name that is absolute or starts
// with "../" is passed on unchanged, so the file system decides whether files
// outside the root may be read.
package resolver

import (
	"io/fs"
	"maps"
	"slices"
)

// A Format reads the manifests of one kind.
type Format interface {
	// Read returns every entry that resolves, and a diagnostic for each fault.
	Read(fsys fs.FS) ([]Package, Diagnostics)
}

// Options select among the entries that the manifests hold.
type Options struct {
	// Ignore holds keys to leave out. Their faults are not reported.
	Ignore map[string]bool
	// Prefer maps a key to the manifest that supplies it when several have it.
	Prefer map[string]string
}

// Resolve reads all the manifests and returns their packages, sorted by name.
// If the diagnostics hold an error, the packages are incomplete.
func Resolve(fsys fs.FS, options Options, formats ...Format) ([]Package, Diagnostics) {
	entries := map[string][]*Package{} // by key, in the order in which they were read
	var diagnostics Diagnostics
	for _, format := range formats {
		packages, found := format.Read(fsys)
		for i, p := range packages {
			if !options.Ignore[p.Name] {
				entries[p.Name] = append(entries[p.Name], &packages[i])
			}
		}
		diagnostics.Add(found...)
	}
	diagnostics = slices.DeleteFunc(diagnostics, func(d Diagnostic) bool {
		return d.Package != "" && options.Ignore[d.Package]
	})

	packages := make([]Package, 0, len(entries))
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		packages = append(packages, *choose(entries[key], options.Prefer[key], &diagnostics))
	}
	diagnostics.Sort()
	return packages, diagnostics
}

// choose picks among the entries that several manifests have for one key. It
// takes that of the preferred manifest. If none is preferred, they must all mean the same.
func choose(entries []*Package, preferred string, diagnostics *Diagnostics) *Package {
	first := entries[0]
	if preferred != "" {
		index := slices.IndexFunc(entries, func(p *Package) bool { return p.Pos.File == preferred })
		if index >= 0 {
			return entries[index]
		}
		diagnostics.Errorf(first.Pos, first.Name,
			"manifest=%s does not supply this key; name a manifest that does", preferred)
		return first
	}
	for _, other := range entries[1:] {
		if !first.sameAs(*other) {
			diagnostics.Errorf(other.Pos, other.Name,
				"this entry differs from the one at %s; make them equal, or add one of these lines to the root BUILD file:\n"+
					"  # gazelle:lockstep_package %[2]s manifest=%[3]s\n"+
					"  # gazelle:lockstep_package %[2]s manifest=%[4]s",
				first.Pos, first.Name, first.Pos.File, other.Pos.File)
		}
	}
	return first
}
