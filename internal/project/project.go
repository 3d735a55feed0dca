// Package project runs lockstep's one-way flow on a folder. [Open] reads the
// settings and the lock. [Project.Load] finds the manifests, resolves their
// packages and plans them. [Loaded.Changes] gives the files that print the plan.
// The command line and the Gazelle extension are both thin callers of it.
//
// Each step adds its warnings and errors to the caller's diagnostics, so that one
// run reports them all. It returns [ErrReported] if they then hold an error.
package project

import (
	"errors"
	"sync"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// ErrReported stands for the errors that the diagnostics hold. It adds nothing for a user to read.
var ErrReported = errors.New("the project has errors")

// Err returns [ErrReported] if the diagnostics hold an error, and else nil.
func Err(diagnostics *resolver.Diagnostics) error {
	if diagnostics.HasErrors() {
		return ErrReported
	}
	return nil
}

// A Project is a root folder with its settings and its lock.
type Project struct {
	Disk workspace.Disk
	// Workspace reads from Disk, and also shows the files of [Project.WithFiles].
	Workspace *workspace.Workspace
	Settings  settings.Settings
	// Lock is nil if the project has none.
	Lock *lockfile.File

	// flags are those that Settings were read with.
	flags []settings.Flag
	// early is what [OpenToLoad] has resolved, until [Project.Load] takes it.
	early *resolution
}

// Open reads the settings and the lock of the project at an absolute path.
// With an error it still returns the project, less what could not be read.
func Open(root string, flags []settings.Flag, diagnostics *resolver.Diagnostics) (*Project, error) {
	p := openSettings(root, flags, diagnostics)
	p.Lock = lockfile.Read(p.Disk, diagnostics)
	return p, Err(diagnostics)
}

// OpenToLoad is [Open] for a caller that calls [Project.Load] next, and changes nothing in between.
// It resolves the manifests for that call while it reads the lock, which takes about as long.
func OpenToLoad(root string, flags []settings.Flag, diagnostics *resolver.Diagnostics) (*Project, error) {
	p := openSettings(root, flags, diagnostics)
	var early *resolution
	var resolving sync.WaitGroup
	// The defaults of rapids-cmake are in the lock, so with those the manifests must wait for it.
	if p.Settings.RapidsCMake.URL == "" && !diagnostics.HasErrors() {
		early = new(resolution)
		resolving.Add(1)
		go func() {
			defer resolving.Done()
			early.manifests = p.FindManifests(nil, &early.diagnostics)
			early.packages = p.resolve(early.manifests, &early.diagnostics)
		}()
	}
	lock := lockfile.Read(p.Disk, diagnostics)
	resolving.Wait()
	p.Lock = lock
	if !diagnostics.HasErrors() {
		p.early = early
	}
	return p, Err(diagnostics)
}

// A resolution is the manifests that a search has found, with their packages and faults.
type resolution struct {
	manifests   workspace.Manifests
	packages    []resolver.Package
	diagnostics resolver.Diagnostics
}

// openSettings returns a project that lacks only its lock.
func openSettings(root string, flags []settings.Flag, diagnostics *resolver.Diagnostics) *Project {
	p := &Project{Disk: workspace.Disk(root), flags: flags}
	p.Workspace = workspace.Open(p.Disk)
	p.ReadSettings(diagnostics)
	return p
}

// ReadSettings sets p.Settings from the flags, and from the root BUILD file as p.Workspace shows it.
func (p *Project) ReadSettings(diagnostics *resolver.Diagnostics) {
	p.Settings = settings.Load(p.directives(diagnostics), p.flags, diagnostics)
	plan.CheckSettings(p.Settings, diagnostics)
	for _, files := range [][]settings.File{p.Settings.Manifests, p.Settings.Overrides} {
		for i := range files {
			files[i].Path = p.Disk.Name(files[i].Path)
		}
	}
}

// directives returns those of the root BUILD file.
func (p *Project) directives(diagnostics *resolver.Diagnostics) []starlark.Directive {
	if file := p.Workspace.BuildFile("."); file != "" {
		return starlark.Directives(p.Workspace.FS, file, diagnostics)
	}
	return nil
}

// DirectivesForFlags is [settings.Save] for the project's flags and its root BUILD file.
func (p *Project) DirectivesForFlags(diagnostics *resolver.Diagnostics) ([]starlark.Directive, []settings.Flag) {
	// Open has reported the faults of the file.
	return settings.Save(p.directives(new(resolver.Diagnostics)), p.flags, p.Disk.Name, diagnostics)
}

// FindManifests returns the project's manifests. It does not enter skipDirs, which the caller
// knows to hold none. After an error it finds nothing, since the settings may be incomplete.
func (p *Project) FindManifests(skipDirs map[string]bool, diagnostics *resolver.Diagnostics) workspace.Manifests {
	if diagnostics.HasErrors() {
		return workspace.Manifests{}
	}
	return workspace.FindManifests(p.Workspace, p.Settings, skipDirs, diagnostics)
}

// HasManifest reports whether any manifest was found, or the settings name rapids-cmake's.
func (p *Project) HasManifest(found workspace.Manifests) bool {
	return !found.Empty() || p.Settings.RapidsCMake.URL != ""
}
