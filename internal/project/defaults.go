package project

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// mountPoint is the made-up folder in which the resolver finds the files of rapids-cmake that the lock holds.
// No label can have this name, so their patches are copied to the output folder.
const mountPoint = "<rapids-cmake>/"

// LockedDefaults is the path, in [Project.ManifestFS], of the versions.json of rapids-cmake that the lock holds.
const LockedDefaults = mountPoint + lockfile.DefaultsManifest

// A mountedFS shows the locked files of rapids-cmake among those of the project.
type mountedFS struct{ project, rapidsCMake fs.FS }

func (m mountedFS) Open(name string) (fs.File, error) {
	if inner, ok := strings.CutPrefix(name, mountPoint); ok {
		return m.rapidsCMake.Open(inner)
	}
	return m.project.Open(name)
}

// addDefaults adds the rapids-cmake that the settings name to the manifests,
// and returns the file system from which to read them all.
func (p *Project) addDefaults(manifests *workspace.Manifests, diagnostics *resolver.Diagnostics) fs.FS {
	named := p.Settings.RapidsCMake
	if named.URL == "" || diagnostics.HasErrors() {
		return p.Workspace.FS
	}
	if p.LacksDefaults() {
		diagnostics.Errorf(named.Pos, "", "the lock does not hold the defaults of this rapids-cmake; "+
			"run `lockstep lock`, or for those alone `lockstep lock --defaults`")
		manifests.Overrides = nil // They are incomplete without the defaults.
		return p.Workspace.FS
	}
	manifests.Defaults = append(manifests.Defaults, LockedDefaults)
	return p.ManifestFS()
}

// LacksDefaults reports whether the settings name a rapids-cmake that the lock does not hold.
func (p *Project) LacksDefaults() bool {
	named := p.Settings.RapidsCMake
	if named.URL == "" {
		return false
	}
	source := lockfile.Source{URL: named.URL, Ref: named.Ref}
	return p.Lock == nil || p.Lock.RapidsCMake == nil || p.Lock.RapidsCMake.Source != source
}

// ManifestFS returns the files that the positions of packages refer to: the project's, and rapids-cmake's in the lock.
func (p *Project) ManifestFS() fs.FS {
	if p.Lock == nil || p.Lock.RapidsCMake == nil {
		return p.Workspace.FS
	}
	return mountedFS{p.Workspace.FS, p.Lock.RapidsCMake.FS()}
}

// ignoreDirective is the line that leaves out the package with a key.
const ignoreDirective = `"# gazelle:lockstep_package %s ignore=true"`

// isOnlyInDefaults reports whether a package comes from rapids-cmake's own manifest, and no override names it.
func isOnlyInDefaults(p resolver.Package) bool {
	return strings.HasSuffix("/"+p.Pos.File, "/"+lockfile.DefaultsManifest)
}

// DefaultsHints returns a hint that names the packages which only rapids-cmake's defaults have, if any is not locked.
func (l *Loaded) DefaultsHints() []plan.Hint {
	var keys []string
	for _, p := range l.Packages {
		isLocked := false
		if l.Lock != nil {
			_, isLocked = l.Lock.Packages[p.Name]
		}
		if isOnlyInDefaults(p) && !isLocked {
			keys = append(keys, p.Name)
		}
	}
	if keys == nil {
		return nil
	}
	text := "only in rapids-cmake's defaults, yet `lockstep lock` downloads each; for one that the project does not " +
		"use, add " + fmt.Sprintf(ignoreDirective, "KEY") + " to the root BUILD file"
	return []plan.Hint{{Kind: plan.HintKind(text), Package: strings.Join(keys, ", "), Text: text}}
}

// SuggestIgnoring adds, to the first error of each tree that only rapids-cmake's defaults have, how to leave it out.
func SuggestIgnoring(trees []*plan.Tree, diagnostics *resolver.Diagnostics) {
	for _, tree := range trees {
		if !isOnlyInDefaults(tree.Package.Package) {
			continue
		}
		isFault := func(d resolver.Diagnostic) bool { return d.Severity == resolver.Error && d.Package == tree.String() }
		if i := slices.IndexFunc(*diagnostics, isFault); i >= 0 {
			(*diagnostics)[i].Message += fmt.Sprintf("\n  Only rapids-cmake's defaults have this package. "+
				"If the project does not use it, add "+ignoreDirective+" to the root BUILD file.", tree.Package.Name)
		}
	}
}
