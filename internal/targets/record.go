package targets

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// makePackage configures and translates one package, and returns the files of its folder of records.
func (m *maker) makePackage(pkg *plan.Package) ([]output.File, error) {
	if pkg.Settings.BuildFile != "" || pkg.Settings.Module != "" {
		return nil, fmt.Errorf(
			"the package has build_file= or module=, so these targets would not be used; remove that from %s",
			pkg.Settings.Pos)
	}
	b, err := m.configure(pkg, nil)
	if err != nil {
		return nil, err
	}
	record := &buildfile.Record{
		Format:   buildfile.RecordFormat,
		Platform: b.survey.Platform,
		Inputs:   pkg.TargetInputs(),
		Tree:     b.original.Sum(),
		Main:     b.main.Name,
		Needs:    map[string]string{},
		Headers:  map[string]string{},
	}
	t := &translator{cmakeBuild: b, maker: m, pkg: pkg, record: record}
	if err := t.translate(); err != nil {
		return nil, err
	}
	for _, warning := range t.warnings {
		m.Diagnostics.Warnf(pkg.Pos, pkg.Name, "%s", warning)
	}
	record.Rules = t.rules
	record.Files = slices.Sorted(maps.Keys(t.tree.saved))
	return m.merge(pkg, record, t.tree.saved)
}
