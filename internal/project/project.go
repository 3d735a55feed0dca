// Package project runs lockstep's one-way flow on a folder: settings and
// manifests, then packages, then a plan, then the files that print it.
// The command line and the Gazelle extension are both thin callers of it.
package project

import (
	"maps"
	"os"
	"slices"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/cpmfile"
	"github.com/lockstep-build/lockstep/resolver/rapids"
)

// A Project is a root folder with its settings. Each step adds to its
// diagnostics, and does nothing of consequence once they hold an error.
type Project struct {
	Disk      workspace.Disk
	Workspace *workspace.Workspace
	Settings  settings.Settings
	// Lock is nil if the project has none.
	Lock        *lockfile.File
	Diagnostics resolver.Diagnostics
	reported    map[resolver.Diagnostic]bool
}

// Open reads the settings and the lock of the project at an absolute path.
func Open(root string, flags []settings.Flag) *Project {
	p := &Project{Disk: workspace.Disk(root), reported: map[resolver.Diagnostic]bool{}}
	p.Workspace = workspace.Open(p.Disk)
	var directives []starlark.Directive
	if file := p.Workspace.BuildFile("."); file != "" {
		directives = starlark.Directives(p.Disk, file, &p.Diagnostics)
	}
	p.Settings = settings.Load(directives, flags, &p.Diagnostics)
	plan.CheckSettings(p.Settings, &p.Diagnostics)
	p.Lock = lockfile.Read(p.Disk, &p.Diagnostics)
	for _, files := range [][]settings.File{p.Settings.Manifests, p.Settings.Overrides} {
		for i := range files {
			files[i].Path = p.Disk.Name(files[i].Path)
		}
	}
	return p
}

// Failed reports whether any step has met an error.
func (p *Project) Failed() bool { return p.Diagnostics.HasErrors() }

// Manifests finds the project's manifests.
func (p *Project) Manifests() workspace.Manifests { return p.ManifestsOutside(nil) }

// ManifestsOutside is Manifests for a caller that knows of folders with none below them.
func (p *Project) ManifestsOutside(barren map[string]bool) workspace.Manifests {
	if p.Failed() {
		return workspace.Manifests{}
	}
	return workspace.FindManifests(p.Workspace, p.Settings, barren, &p.Diagnostics)
}

// Resolve returns the packages of the manifests, with the per-package settings applied.
func (p *Project) Resolve(manifests workspace.Manifests) []resolver.Package {
	fsys := p.addDefaults(&manifests)
	if manifests.Empty() && !p.Failed() {
		p.Diagnostics.Errorf(resolver.Position{}, "", "found no cpmfile.json, and no versions.json with \"packages\", below %s; write one, name it with --manifest, or give -C the project's root", p.Disk)
	}
	options := resolver.Options{Ignore: map[string]bool{}, Prefer: map[string]string{}}
	prebuilt := map[string]bool{}
	for key, chosen := range p.Settings.Packages {
		options.Ignore[key], options.Prefer[key], prebuilt[key] = chosen.Ignore, chosen.Manifest, chosen.Prebuilt
	}
	packages, diagnostics := resolver.Resolve(fsys, options,
		cpmfile.Manifests{Files: manifests.CPMFiles, Dialect: p.Settings.Dialect},
		rapids.Manifests{
			Defaults:  manifests.Defaults,
			Overrides: manifests.Overrides,
			Vars:      p.Settings.Vars,
			LookupEnv: os.LookupEnv,
			Prebuilt:  prebuilt,
		},
	)
	p.Diagnostics = append(p.Diagnostics, diagnostics...)

	unused := maps.Clone(p.Settings.Packages)
	keys := make([]string, len(packages))
	for i := range packages {
		keys[i] = packages[i].Name
		packages[i].Options = slices.Concat(packages[i].Options, unused[keys[i]].Options)
		delete(unused, keys[i])
	}
	for key, chosen := range unused {
		if !chosen.Ignore && !p.Failed() {
			p.Diagnostics.Warnf(chosen.Pos, key, "no manifest has this key, so the directive does nothing%s", message.DidYouMean(key, keys))
		}
	}
	return packages
}

// Report returns the diagnostics that it has not returned before, in the order of the files.
func (p *Project) Report() []string {
	p.Diagnostics.Sort()
	var lines []string
	for _, d := range p.Diagnostics {
		if !p.reported[d] {
			p.reported[d] = true
			lines = append(lines, d.String())
		}
	}
	return lines
}
