package targets

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// makePackage configures and translates one package, and returns the files of its folder of records.
func (m *maker) makePackage(pkg *plan.Package) ([]output.File, error) {
	if pkg.Settings.BuildFile != "" || pkg.Settings.Module != "" {
		return nil, fmt.Errorf(
			"the package has build_file= or module=, so these targets would not be used; remove that from %s",
			pkg.Settings.Pos)
	}
	both, err := m.newPair(pkg)
	if err != nil {
		return nil, err
	}
	both.release.reportHidden()
	if err := both.translate(); err != nil {
		return nil, err
	}
	for _, warning := range both.warnings() {
		m.Diagnostics.Warnf(pkg.Pos, pkg.Name, "%s", warning)
	}
	release := both.release
	saved := both.savedFiles()
	record := &buildfile.Record{
		Format:   buildfile.RecordFormat,
		Platform: release.survey.Platform,
		Inputs:   pkg.TargetInputs(),
		Tree:     release.original.Sum(),
		Needs:    release.linked,
		Main:     release.main.Name,
		Rules:    withModes(release.rules, both.debug.rules),
		Files:    slices.Sorted(maps.Keys(saved)),
		Headers:  release.headerOwners,
	}
	maps.Copy(record.Needs, both.debug.linked)
	record.Lacked = both.lacked()
	record.Withheld = map[string]string{}
	for _, unusable := range m.withheld[pkg] {
		record.Withheld[unusable.needed.Name] = unusable.needed.InputsDigest()
		m.Diagnostics.Warnf(pkg.Pos, pkg.Name, "in both builds it does without %s", unusable.explain())
	}
	record.Rewritten = both.rewritten()
	record.NeededInputs = map[string]string{}
	record.NeededModules = map[string]string{}
	for _, other := range m.Plan.Only(slices.Collect(maps.Keys(record.Needs))) {
		if digest := other.InputsDigest(); digest != "" {
			record.NeededInputs[other.Name] = digest
		}
		if other.Registry != nil {
			record.NeededModules[other.Name] = other.ModuleTargets()
		}
	}
	return m.merge(pkg, record, saved)
}

// newPair configures a package for both build types.
func (m *maker) newPair(pkg *plan.Package) (*pair, error) {
	releaseBuild, err := m.configure(pkg, nil)
	if err != nil {
		return nil, err
	}
	debugBuild, err := m.configureAgain(pkg, releaseBuild, probe.Debug)
	if err != nil {
		return nil, fmt.Errorf("in a Debug build, %w", err)
	}
	if debugBuild.main.Name != releaseBuild.main.Name {
		return nil, fmt.Errorf("its main library is %s for Release and %s for Debug; choose one with main_target=",
			releaseBuild.main.Name, debugBuild.main.Name)
	}
	both := &pair{}
	if both.release, err = m.newTranslator(releaseBuild, pkg); err != nil {
		return nil, err
	}
	both.debug, err = m.newTranslator(debugBuild, pkg)
	return both, err
}
