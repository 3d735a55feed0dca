package plan

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/resolver"
)

// TargetInputs returns what a record of the package's CMake build depends on. The package must have a source tree.
func (p *Package) TargetInputs() buildfile.Inputs {
	inputs := buildfile.Inputs{
		Source:       lockfile.SourceOf(p.SourceTree().Source),
		Options:      p.Options,
		SourceSubdir: p.SourceSubdir,
		MainTarget:   p.Settings.MainTarget,
		SkipTargets:  p.Settings.SkipTargets,

		SystemLibraries: p.Settings.SystemLibraries,
	}
	for _, patch := range p.Patches {
		inputs.Patches = append(inputs.Patches, Patch{Patch: patch}.Digest())
	}
	return inputs
}

// InputsDigest returns the digest of the package's TargetInputs, or "" if it has no source tree.
func (p *Package) InputsDigest() string {
	if p.SourceTree() == nil {
		return ""
	}
	return p.TargetInputs().Digest()
}

// firstHidingFormat is the first format of a record that was made with what is installed hidden from the package.
const firstHidingFormat = 2

// HidingPlatforms returns those on which CMake must hide what is installed from the package, to agree with Bazel.
func (p *Package) HidingPlatforms() []string {
	var platforms []string
	for _, record := range p.Records {
		if record.Format >= firstHidingFormat {
			platforms = append(platforms, record.Platform)
		}
	}
	return platforms
}

// WithheldKeys returns, in order, those of the packages that the package must then not find.
func (p *Package) WithheldKeys() []string {
	var keys []string
	for _, record := range p.Records {
		keys = slices.AppendSeq(keys, maps.Keys(record.Withheld))
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// RecordChange says why a record no longer fits a package, or returns "".
func (p *Plan) RecordChange(pkg *Package, record *buildfile.Record) string {
	if change := record.Inputs.Change(pkg.TargetInputs()); change != "" {
		return change
	}
	if locked := pkg.SourceTree().Locked; locked != nil && locked.Tree != record.Tree {
		return "another version"
	}
	for _, key := range slices.Sorted(maps.Keys(record.Needs)) {
		repo := record.Needs[key]
		i := slices.IndexFunc(p.Packages, func(other *Package) bool { return other.Name == key })
		if i < 0 || p.Packages[i].BazelName() != repo {
			return "a manifest that had " + key + " as @" + repo
		}
		other := p.Packages[i]
		// A generated header may hold what the configure step has found in the other package.
		if digest := record.NeededInputs[key]; digest != "" && digest != other.InputsDigest() {
			return key + " with another version, patches or options"
		}
		if record.NeededModules[key] != other.ModuleTargets() {
			return key + " with another registry= or label="
		}
		isTranslated := len(other.Records) > 0 && other.Registry == nil
		if gone := record.LinkedOutside(repo, other.Targets); gone != "" && isTranslated {
			return "a BUILD file of " + key + " that had " + gone
		}
	}
	for _, key := range slices.Sorted(maps.Keys(record.Withheld)) {
		i := slices.IndexFunc(p.Packages, func(other *Package) bool { return other.Name == key })
		if i >= 0 && p.Packages[i].InputsDigest() != record.Withheld[key] {
			return key + " with another version, patches or options"
		}
	}
	// CMake now gives the package what Bazel's rules were made without.
	for _, name := range record.Lacked {
		if other := p.PackageLike(name); other != nil {
			return "a manifest that lacked " + other.Name
		}
	}
	return ""
}

// TargetsChange says why a package's translated targets are stale, or returns "".
func (p *Plan) TargetsChange(pkg *Package) string {
	cause := pkg.StaleTargets
	for _, record := range pkg.Records {
		if change := p.RecordChange(pkg, record); change != "" {
			cause = fmt.Sprintf("those for %s were made from %s", record.Platform, change)
		}
	}
	return cause
}

// TargetFaults returns a warning for each package whose translated targets are stale.
func (p *Plan) TargetFaults() resolver.Diagnostics {
	var faults resolver.Diagnostics
	for _, pkg := range p.Packages {
		if cause := p.TargetsChange(pkg); cause != "" {
			faults.Warnf(pkg.Pos, pkg.Name, "the Bazel targets are stale, since %s; run `lockstep targets %s`", cause, pkg.Name)
		}
	}
	return faults
}
