package project

import (
	"io/fs"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// mountPoint is where rapids-cmake's files, which the lock holds, seem to be.
// No label can have this name, so their patches are copied to the output folder.
const mountPoint = "<rapids-cmake>/"

// LockedDefaults names the defaults that the lock holds.
const LockedDefaults = mountPoint + lockfile.DefaultsManifest

// mounted shows the locked files of rapids-cmake among those of the project.
type mounted struct{ project, rapidsCMake fs.FS }

func (m mounted) Open(name string) (fs.File, error) {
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
	if p.Lock == nil || p.Lock.RapidsCMake == nil || p.Lock.RapidsCMake.Source != (lockfile.Source{URL: named.URL, Ref: named.Ref}) {
		diagnostics.Errorf(named.Pos, "", "the lock does not hold the defaults of this rapids-cmake; run `lockstep lock`")
		manifests.Overrides = nil // they are incomplete without the defaults
		return p.Workspace.FS
	}
	manifests.Defaults = append(manifests.Defaults, LockedDefaults)
	return p.ManifestFS()
}

// ManifestFS returns the files in which the positions of packages are.
func (p *Project) ManifestFS() fs.FS {
	if p.Lock == nil || p.Lock.RapidsCMake == nil {
		return p.Workspace.FS
	}
	return mounted{p.Workspace.FS, p.Lock.RapidsCMake.FS()}
}
