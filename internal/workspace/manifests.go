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

// IsManifestName reports whether the search looks at files with this base name.
func IsManifestName(name string) bool { return name == cpmfileName || name == versionsName }

// A Manifests holds a project's manifests by their roles.
type Manifests struct {
	CPMFiles, Defaults, Overrides []string
}

// Empty reports whether there is no manifest at all.
func (s Manifests) Empty() bool { return len(s.CPMFiles)+len(s.Defaults)+len(s.Overrides) == 0 }

// FindManifests returns the manifests that the settings name, or else those in the workspace.
// The search spares itself the barren folders, which are known to have none below them.
func FindManifests(ws *Workspace, s settings.Settings, barren map[string]bool, diagnostics *resolver.Diagnostics) Manifests {
	set := Manifests{Overrides: existing(ws.FS, s.Overrides, diagnostics)}
	for _, file := range existing(ws.FS, s.Manifests, diagnostics) {
		if name := path.Base(file); name == versionsName || name != cpmfileName && hasPackages(ws.FS, file, new(resolver.Diagnostics)) {
			set.Defaults = append(set.Defaults, file)
		} else {
			set.CPMFiles = append(set.CPMFiles, file)
		}
	}
	if len(s.Manifests) > 0 {
		return set
	}

	files, _ := (&walker{ws: ws, wanted: IsManifestName, barren: barren}).run(diagnostics)
	for _, file := range files {
		if path.Base(file) == cpmfileName {
			set.CPMFiles = append(set.CPMFiles, file)
		} else if !slices.Contains(set.Overrides, file) && hasPackages(ws.FS, file, diagnostics) {
			set.Defaults = append(set.Defaults, file)
		}
	}
	if s.RapidsCMake.URL != "" && len(set.Defaults) > 0 {
		diagnostics.Errorf(resolver.Position{File: set.Defaults[0]}, "",
			"the defaults come from rapids-cmake, so this may be an override or more defaults. "+
				"Say which in the root BUILD file; for example:\n  # gazelle:lockstep_override %s",
			strings.Join(set.Defaults, "\n  # gazelle:lockstep_override "))
		set.Defaults, set.Overrides = nil, nil
	} else if len(set.Defaults) > 1 {
		diagnostics.Errorf(resolver.Position{File: set.Defaults[0]}, "",
			"there are %d versions.json files, and each may be defaults, an override or neither. "+
				"Say which in the root BUILD file, with the overrides in their order; for example:%s",
			len(set.Defaults), set.directives())
		set.Defaults, set.Overrides = nil, nil
	}
	return set
}

func existing(fsys fs.FS, files []settings.File, diagnostics *resolver.Diagnostics) []string {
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

// hasPackages reports whether a file is in rapids-cmake's format. A broken file that names
// "packages" counts, in order that its fault is reported. One that only may have been gets a warning.
func hasPackages(fsys fs.FS, file string, diagnostics *resolver.Diagnostics) bool {
	const skipped = "%s, so the file is not taken for a manifest; correct it, or add \"# gazelle:exclude %s\" to the root BUILD file"
	data, err := input.Bytes(fsys, file, input.MaxWritten)
	if err != nil {
		return true
	}
	text, _ := input.Decode(data)
	root, err := jsonc.Parse(text)
	var syntax *jsonc.SyntaxError
	switch packages := root.Get("packages"); {
	case errors.As(err, &syntax):
		if bytes.Contains(text, []byte(`"packages"`)) || len(bytes.TrimSpace(text)) == 0 {
			return true
		}
		diagnostics.Warnf(resolver.Position{File: file, Line: syntax.Line}, "", skipped, syntax.Cause, file)
	case packages == nil:
	case packages.Kind == jsonc.Object:
		return true
	default:
		diagnostics.Warnf(resolver.Position{File: file, Line: packages.Line}, "", skipped, `"packages" is `+packages.Kind, file)
	}
	return false
}

// directives words the set as directives, with rapids-cmake's own file, or else
// the first, as the defaults.
func (s Manifests) directives() string {
	builtIn := max(0, slices.IndexFunc(s.Defaults, func(file string) bool {
		return strings.HasSuffix(file, "rapids-cmake/cpm/"+versionsName)
	}))
	var text strings.Builder
	for _, file := range slices.Concat(s.CPMFiles, s.Defaults[builtIn:builtIn+1]) {
		fmt.Fprintf(&text, "\n  # gazelle:lockstep_manifest %s", file)
	}
	for _, file := range slices.Concat(s.Overrides, s.Defaults[:builtIn], s.Defaults[builtIn+1:]) {
		fmt.Fprintf(&text, "\n  # gazelle:lockstep_override %s", file)
	}
	return text.String()
}
