package audit

import (
	"slices"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Result is the audit of a project.
type Result struct {
	Dependencies []Dependency
	HasManifest  bool
	// Strict is for the caller to set. It makes a failure of an unknown verdict, and of a pin that bypasses the manifest.
	Strict bool
}

// Fails reports whether any dependency without a waiver differs or, if the audit is strict, falls short of it.
// That only one build has a dependency is never a failure.
func (r Result) Fails() bool {
	return slices.ContainsFunc(r.Dependencies, func(d Dependency) bool {
		isUnknown := d.Verdict == Unknown && d.Only == ""
		fallsShort := isUnknown || r.hasBypass(&d)
		failsStrictly := r.Strict && fallsShort
		fails := d.Verdict == Differ || failsStrictly
		return fails && d.Waiver == ""
	})
}

// Notice is the severity below a warning, which only findings have.
const Notice resolver.Severity = "notice"

// Findings returns an error for each pin of a dependency that differs, and a notice for each
// of one that both builds have and that cannot be compared. A waived dependency has none.
// If the audit is strict, all are errors.
func (r Result) Findings() resolver.Diagnostics {
	var found resolver.Diagnostics
	for _, d := range r.Dependencies {
		if !d.IsUnsettled() {
			continue
		}
		finding := resolver.Diagnostic{
			Severity: resolver.Error,
			Package:  d.Upstream,
			Message:  string(d.Verdict) + ": " + d.Reason,
		}
		if d.Verdict == Unknown && !r.Strict {
			finding.Severity = Notice
		}
		for _, p := range d.Pins {
			if !d.Ignores(&p) {
				finding.Pos = p.Pos
				found = append(found, finding)
			}
		}
	}
	found.Sort()
	return found
}

// WarnOfUnsettled warns of each dependency whose hand-written pins are not known to agree, and returns their number.
// It is for a check of the manifest's packages, which would pass in spite of them.
// It does not report the audit's own faults.
func WarnOfUnsettled(p *project.Project, diagnostics *resolver.Diagnostics) int {
	result, _ := Run(p, nil, new(resolver.Diagnostics)) // After an error there is no dependency.
	count := 0
	for _, d := range result.Dependencies {
		byHand := slices.IndexFunc(d.Pins, func(pin pins.Pin) bool { return !pin.Manifest && pin.KeptFor == "" })
		if !d.IsUnsettled() || byHand < 0 {
			continue
		}
		count++
		diagnostics.Warnf(d.Pins[byHand].Pos, d.Upstream,
			"a pin outside the manifest may differ between the builds (%s); see `lockstep audit`", d.Reason)
	}
	return count
}

// Run audits a project, and adds its faults to the diagnostics. refs is nil unless upstreams may be asked.
func Run(p *project.Project, refs *Refs, diagnostics *resolver.Diagnostics) (Result, error) {
	set, hasManifest := Read(p, diagnostics)
	if err := project.Err(diagnostics); err != nil {
		return Result{}, err
	}
	result := Result{Dependencies: Compare(set, refs), HasManifest: hasManifest}
	warnOfStrays(set.Strays, diagnostics)
	warnOfNested(p.Workspace, set.Nested, diagnostics)
	warnOfHashes(set.Pins, diagnostics)
	result.waive(p.Settings.Audit.Waivers, diagnostics)
	if hasManifest {
		warnOfBypasses(result.Dependencies, diagnostics)
	}
	return result, project.Err(diagnostics)
}

// Read returns a project's hand-written pins and those of its manifests, and whether it has
// a manifest. If it adds an error to the diagnostics, some pins may be missing.
func Read(p *project.Project, diagnostics *resolver.Diagnostics) (pins.Set, bool) {
	set := pins.Scan(p.Workspace, p.Settings, diagnostics)
	// The scan has seen whether there is a manifest, which saves most projects a second walk.
	var manifests workspace.Manifests
	if set.HasManifest || len(p.Settings.Manifests)+len(p.Settings.Overrides) > 0 {
		manifests = p.FindManifests(nil, diagnostics)
	}
	if !p.HasManifest(manifests) {
		return set, false
	}
	loaded, _ := p.Load(project.LoadOptions{Manifests: &manifests, Planning: project.NoPlan}, diagnostics)
	// Until lockstep has generated rules from it, a manifest serves only CMake.
	systems := []pins.System{pins.CMake}
	if output.OpenFolder(p.Disk, p.Settings.Out).InUse() {
		systems = append(systems, pins.Bazel)
	}
	set.Pins = append(pins.OfPackages(loaded.Packages, p.Settings, systems...), set.Pins...)
	return set, true
}
