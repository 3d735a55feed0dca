package workspace

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/text/jsonc"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

const (
	cpmfileName  = "cpmfile.json"
	versionsName = "versions.json"
)

// ManifestNames are the base names of the files that the search looks at.
var ManifestNames = []string{cpmfileName, versionsName}

// IsManifestName reports whether the search looks at files with this base name.
func IsManifestName(name string) bool { return slices.Contains(ManifestNames, name) }

// Manifests holds the paths of a project's manifests, by their roles.
type Manifests struct {
	// CPMFiles are in CPMUtil's format.
	CPMFiles []string
	// Defaults are in rapids-cmake's format, as are the Overrides, which apply to them in order.
	Defaults, Overrides []string
}

// Empty reports whether there is no manifest at all.
func (m Manifests) Empty() bool { return len(m.CPMFiles)+len(m.Defaults)+len(m.Overrides) == 0 }

// FindManifests returns the manifests that the settings name, or else those in the workspace.
// The search does not enter skipDirs, which the caller knows to have no manifest below them.
// If the roles of the versions.json files are unclear, it reports an error and returns none of them.
func FindManifests(
	ws *Workspace, s settings.Settings, skipDirs map[string]bool, diagnostics *resolver.Diagnostics,
) Manifests {
	found := Manifests{Overrides: existingPaths(ws.FS, s.Overrides, diagnostics)}
	for _, file := range existingPaths(ws.FS, s.Manifests, diagnostics) {
		// Under any name but the two usual ones, the content tells the format.
		name := path.Base(file)
		isRenamedDefaults := !IsManifestName(name) && HasPackages(ws.FS, file)
		if name == versionsName || isRenamedDefaults {
			found.Defaults = append(found.Defaults, file)
		} else {
			found.CPMFiles = append(found.CPMFiles, file)
		}
	}
	if len(s.Manifests) > 0 {
		return found
	}

	found = searchManifests(ws, found.Overrides, s.RapidsCMake.URL != "", skipDirs, diagnostics)
	switch {
	case s.RapidsCMake.URL != "" && len(found.Defaults) > 0:
		diagnostics.Errorf(resolver.Position{File: found.Defaults[0]}, "",
			"the defaults come from rapids-cmake, so this may be an override or more defaults. "+
				"Say which in the root BUILD file; for example:\n  # gazelle:lockstep_override %s",
			strings.Join(found.Defaults, "\n  # gazelle:lockstep_override "))
	case len(found.Defaults) > 1:
		diagnostics.Errorf(resolver.Position{File: found.Defaults[0]}, "",
			"there are %d versions.json files, and each may be defaults, an override or neither. "+
				"Say which in the root BUILD file, with the overrides in their order; for example:%s",
			len(found.Defaults), found.exampleDirectives())
	default:
		return found
	}
	return Manifests{CPMFiles: found.CPMFiles}
}

// SearchManifests returns the manifests that a search finds, with every versions.json among the defaults.
func SearchManifests(ws *Workspace) Manifests {
	return searchManifests(ws, nil, false, nil, new(resolver.Diagnostics))
}

// searchManifests returns the overrides, and the other manifests that a search finds.
//
// One that git tracks against a .gitignore counts only in a project that has no other, nor any named source.
// The first release did not read those, and a project that it set up keeps its packages.
func searchManifests(
	ws *Workspace, overrides []string, hasNamedSource bool, skipDirs map[string]bool, diagnostics *resolver.Diagnostics,
) Manifests {
	search := walker{ws: ws, wanted: IsManifestName, skipDirs: skipDirs}
	files, _ := search.run(diagnostics)
	var found, ignored Manifests
	var ignoredFaults resolver.Diagnostics
	for _, file := range files {
		into := &found
		faults := diagnostics
		if search.ignored[file] {
			into = &ignored
			faults = &ignoredFaults
		}
		if path.Base(file) == cpmfileName {
			into.CPMFiles = append(into.CPMFiles, file)
		} else if !slices.Contains(overrides, file) && isRapidsManifest(ws.FS, file, faults) {
			into.Defaults = append(into.Defaults, file)
		}
	}
	found.Overrides = overrides
	if found.Empty() && !hasNamedSource {
		diagnostics.Add(ignoredFaults...)
		return ignored
	}
	for _, file := range slices.Concat(ignored.CPMFiles, ignored.Defaults) {
		diagnostics.Warnf(resolver.Position{File: file}, "",
			"git tracks this manifest, but a .gitignore has a pattern for it, so it is not read; "+
				`add "!%s" to that file, or "# gazelle:exclude %s" to the root BUILD file`, path.Base(file), file)
	}
	return found
}

// HasPackages reports whether a file is in rapids-cmake's format.
func HasPackages(fsys fs.FS, file string) bool {
	return isRapidsManifest(fsys, file, new(resolver.Diagnostics))
}

// existingPaths returns the paths of the files that exist, and reports an error for each of the others.
func existingPaths(fsys fs.FS, files []settings.File, diagnostics *resolver.Diagnostics) []string {
	var paths []string
	for _, file := range files {
		if _, err := fs.Stat(fsys, file.Path); err != nil {
			diagnostics.Errorf(file.Pos, "", "there is no manifest %s; give its path from the project's root", file.Path)
			continue
		}
		paths = append(paths, file.Path)
	}
	return paths
}

// isRapidsManifest reports whether a file is in rapids-cmake's format, which has a "packages" object.
// A file that is unreadable, empty, or broken but mentions "packages" counts too, so that the resolver
// reports its fault. Any other broken file gets a warning, since it may have been meant as a manifest.
func isRapidsManifest(fsys fs.FS, file string, diagnostics *resolver.Diagnostics) bool {
	const skipped = "%s, so the file is not taken for a manifest; " +
		`correct it, or add "# gazelle:exclude %s" to the root BUILD file`
	read, err := input.Read(fsys, file, input.MaxWritten)
	if err != nil {
		return true
	}
	text := read.Text
	root, err := jsonc.Parse(text)
	var syntax *jsonc.SyntaxError
	if errors.As(err, &syntax) {
		if bytes.Contains(text, []byte(`"packages"`)) || len(bytes.TrimSpace(text)) == 0 {
			return true
		}
		diagnostics.Warnf(resolver.Position{File: file, Line: syntax.Line}, "", skipped, syntax.Cause, file)
		return false
	}
	packages := root.Get("packages")
	if packages == nil {
		return false
	}
	if packages.Kind == jsonc.Object {
		return true
	}
	pos := resolver.Position{File: file, Line: packages.Line}
	diagnostics.Warnf(pos, "", skipped, `"packages" is `+packages.Kind.String(), file)
	return false
}

// exampleDirectives returns directives that would give each manifest a role. They take
// rapids-cmake's own file, or else the first, as the defaults, and the others as overrides.
func (m Manifests) exampleDirectives() string {
	chosen := max(0, slices.IndexFunc(m.Defaults, func(file string) bool {
		return strings.HasSuffix(file, "rapids-cmake/cpm/"+versionsName)
	}))
	var text strings.Builder
	for _, file := range slices.Concat(m.CPMFiles, m.Defaults[chosen:chosen+1]) {
		fmt.Fprintf(&text, "\n  # gazelle:lockstep_manifest %s", file)
	}
	for _, file := range slices.Concat(m.Overrides, m.Defaults[:chosen], m.Defaults[chosen+1:]) {
		fmt.Fprintf(&text, "\n  # gazelle:lockstep_override %s", file)
	}
	return text.String()
}
