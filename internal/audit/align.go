package audit

import (
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// withModulesAligned returns the pins, with each registry module moved to the place from which another pin
// takes the same releases. Many projects have both a download site and a repository.
// A submodule with a relative URL gets its upstream from another pin too.
func withModulesAligned(all []pins.Pin) []pins.Pin {
	aligned := slices.Clone(all)
	others := slices.DeleteFunc(slices.Clone(all), func(p pins.Pin) bool {
		return p.Source == pins.Registry || p.Project == ""
	})
	for i := range aligned {
		module := &aligned[i]
		hasSameProject := func(p pins.Pin) bool { return p.Project == module.Project }
		if module.Source == pins.Registry && !slices.ContainsFunc(others, hasSameProject) {
			align(module, others)
		}
		if aligned[i].Source == pins.Submodule && aligned[i].Project == "" {
			alignRelative(&aligned[i], all)
		}
	}
	return aligned
}

// alignRelative takes a submodule at ../../OWNER/NAME for the repository of that owner and name that another pin has.
func alignRelative(submodule *pins.Pin, all []pins.Pin) {
	name, ok := strings.CutPrefix(strings.ToLower(strings.TrimSuffix(submodule.URLs[0], ".git")), "../../")
	i := slices.IndexFunc(all, func(p pins.Pin) bool {
		_, repository, _ := strings.Cut(p.Project, "/")
		return p.Repository && repository == name
	})
	if ok && i >= 0 && submodule.Revision.Kind != 0 {
		submodule.Project = all[i].Project
		submodule.URLs = []string{all[i].Remote()}
		submodule.Doubt = ""
	}
}

func align(module *pins.Pin, others []pins.Pin) {
	isSite := module.Project != "" && !module.Repository
	isHome := func(p pins.Pin) bool {
		isItsPackage := p.Manifest && p.Name == module.KeptFor
		isAlike := isSite && looksLikeHome(module, p.Project)
		return isItsPackage || isAlike || slices.Contains(module.Homes, p.Project)
	}
	isNamesake := func(p pins.Pin) bool {
		names := normalizedNames(p)
		return slices.ContainsFunc(normalizedNames(*module), func(name string) bool { return slices.Contains(names, name) })
	}
	if i := slices.IndexFunc(others, isHome); i >= 0 {
		// The names of a site's files say nothing of a repository's tags.
		if others[i].Repository && module.Revision.Kind == upstream.Release {
			module.Revision = module.ModuleVersion
		}
		module.Project = others[i].Project
		module.Repository = others[i].Repository
	} else if isSite && slices.ContainsFunc(others, isNamesake) {
		module.Project = "" // It may be a mirror or another project. So the two are paired by name, and not judged.
	}
}

// looksLikeHome reports whether a project belongs to those who run a module's download site: it is
// OWNER/NAME on a forge with both named as the module, or another kind of file on that site.
func looksLikeHome(module *pins.Pin, project string) bool {
	parts := strings.Split(project, "/")
	if forge.IsKnownHost(parts[0]) {
		isOwnRepository := len(parts) == 3 && parts[1] == parts[2]
		names := []string{module.Module, strings.TrimRight(module.Module, "0123456789")}
		return isOwnRepository && slices.Contains(names, parts[1])
	}
	stem, _, hasKind := strings.Cut(path.Base(module.Project), "-")
	hasOwnSite := strings.HasPrefix(module.Project, stem+".")
	return hasKind && hasOwnSite && strings.HasPrefix(project, path.Dir(module.Project)+"/"+stem+"-")
}
