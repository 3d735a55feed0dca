package plan

import (
	"maps"
	"slices"

	"github.com/lockstep-build/lockstep/resolver"
)

// CheckDevLinks reports each translated package that the project's users get, and that links one which they do not.
// That is an error if its main library does so, and otherwise a warning.
func (p *Plan) CheckDevLinks(diagnostics *resolver.Diagnostics) {
	for _, pkg := range p.Packages {
		if pkg.Settings.Dev {
			continue
		}
		needs := map[string]string{}
		for _, record := range pkg.Records {
			maps.Copy(needs, record.Needs)
		}
		if len(needs) == 0 || p.TargetsChange(pkg) != "" {
			continue
		}
		for _, other := range p.Only(slices.Collect(maps.Keys(needs))) {
			if other.Settings.Dev {
				reportDevLink(pkg, other, diagnostics)
			}
		}
	}
}

func reportDevLink(pkg, dev *Package, diagnostics *resolver.Diagnostics) {
	const text = "dev=true hides the package from the project's users, who then cannot build @%s//:%s; " +
		"remove dev=true, or give %s dev=true too%s"
	var others []string
	for _, record := range pkg.Records {
		linking := record.RulesThatLink(record.Needs[dev.Name])
		if slices.Contains(linking, record.Main) {
			diagnostics.Errorf(dev.Settings.Pos, dev.Name, text, pkg.Repo, record.Main, pkg.Name, "")
			return
		}
		others = append(others, linking...)
	}
	if len(others) > 0 {
		diagnostics.Warnf(dev.Settings.Pos, dev.Name, text, pkg.Repo, others[0], pkg.Name, ", or skip_target="+others[0])
	}
}
