package audit

import (
	"slices"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// A Result is the audit of a project.
type Result struct {
	Dependencies []Dependency
	HasManifest  bool
}

// Fails reports whether any dependency differs without a waiver.
func (r Result) Fails() bool {
	return slices.ContainsFunc(r.Dependencies, func(d Dependency) bool { return d.Verdict == Differ && d.Waiver == "" })
}

// Run audits a project, and adds to its diagnostics. After an error the result is empty.
func Run(p *project.Project, refs *Refs) Result {
	if p.Failed() {
		return Result{}
	}
	set, hasManifest := Read(p)
	if p.Failed() {
		return Result{}
	}
	result := Result{Compare(set, refs), hasManifest}
	warnOfHashes(set.Pins, &p.Diagnostics)
	waive(result.Dependencies, p.Settings.Audit.Waivers, &p.Diagnostics)
	if hasManifest {
		warnOfBypasses(result.Dependencies, &p.Diagnostics)
	}
	return result
}

// Read returns a project's hand-written pins and those of its manifests, and whether it has a manifest.
func Read(p *project.Project) (pins.Set, bool) {
	set := pins.Scan(p.Workspace, p.Settings, &p.Diagnostics)
	// This spares most projects a second walk.
	if !set.HasManifest && len(p.Settings.Manifests)+len(p.Settings.Overrides) == 0 && p.Settings.RapidsCMake.URL == "" {
		return set, false
	}
	manifests := p.Manifests()
	if manifests.Empty() && p.Settings.RapidsCMake.URL == "" {
		return set, false
	}
	// Until lockstep has generated rules from it, a manifest serves only CMake.
	systems := []pins.System{pins.CMake}
	if output.OpenFolder(p.Disk, p.Settings.Out).InUse() {
		systems = append(systems, pins.Bazel)
	}
	set.Pins = append(pins.OfPackages(p.Resolve(manifests), p.Settings, systems...), set.Pins...)
	return set, true
}
