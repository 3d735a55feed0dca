package project

import (
	"io/fs"
	"strings"

	"github.com/lockstep-build/lockstep/internal/discover"
	"github.com/lockstep-build/lockstep/internal/lockfile"
)

// mountPoint is where rapids-cmake's files, which the lock holds, seem to be.
// No label can have this name, so their patches are copied to the output folder.
const mountPoint = "<rapids-cmake>/"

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
func (p *Project) addDefaults(manifests *discover.Set) fs.FS {
	named := p.Settings.RapidsCMake
	if named.URL == "" || p.Failed() {
		return p.Disk
	}
	if p.Lock == nil || p.Lock.RapidsCMake == nil || p.Lock.RapidsCMake.Source != (lockfile.Source{URL: named.URL, Ref: named.Ref}) {
		p.Diagnostics.Errorf(named.Pos, "", "the lock does not hold the defaults of this rapids-cmake; run `lockstep lock`")
		manifests.Overrides = nil // they are incomplete without the defaults
		return p.Disk
	}
	manifests.Defaults = append(manifests.Defaults, mountPoint+lockfile.DefaultsManifest)
	return mounted{p.Disk, p.Lock.RapidsCMake.FS()}
}
