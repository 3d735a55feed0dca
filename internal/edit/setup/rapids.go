package setup

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/lock"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// rapidsDirectives returns the directives that name a project's rapids-cmake and its override files.
// There are none if it does not use rapids-cmake, or if its settings already say where its packages come from.
func rapidsDirectives(p *project.Project, diagnostics *resolver.Diagnostics) []starlark.Directive {
	chosen := p.Settings
	isSetUp := output.OpenFolder(p.Disk, chosen.Out).InUse() && !hasOnlyEmptyManifest(p)
	if isSetUp || chosen.RapidsCMake.URL != "" || len(chosen.Manifests) > 0 {
		return nil
	}
	use := pins.FindRapidsCMake(p.Workspace, diagnostics)
	if use.Pos.File == "" {
		return nil
	}
	found := workspace.SearchManifests(p.Workspace)
	isDefaults := func(file string) bool { return strings.HasSuffix("/"+file, "/"+lockfile.DefaultsManifest) }

	var directives []starlark.Directive
	switch own := slices.IndexFunc(found.Defaults, isDefaults); {
	case own >= 0:
		// The project holds rapids-cmake itself.
		directives = naming("manifest", slices.Concat(found.CPMFiles, use.Defaults, found.Defaults[own:own+1]))
	case use.Ref == "":
		diagnostics.Errorf(use.Pos, "", "the project uses rapids-cmake, but lockstep cannot tell which version; "+
			"add \"# gazelle:%srapids_cmake %s REF\" to the root BUILD file, and run this again", settings.Prefix, use.URL)
		return nil
	default:
		directives = append(directives, settings.NewDirective("rapids_cmake", use.URL, use.Ref))
		if len(use.Defaults) > 0 {
			// A directive that names a manifest ends the search, so each is named.
			directives = append(directives, naming("manifest", slices.Concat(found.CPMFiles, use.Defaults))...)
		}
		used := slices.Concat(use.Defaults, use.Overrides)
		directives = append(directives, excludeUnused(found.Defaults, used, chosen, diagnostics)...)
	}
	if len(chosen.Overrides) == 0 {
		directives = append(directives, naming("override", use.Overrides)...)
	}
	return directives
}

// naming returns one directive of a kind for each file.
func naming(kind string, files []string) []starlark.Directive {
	var directives []starlark.Directive
	for _, file := range files {
		directives = append(directives, settings.NewDirective(kind, file))
	}
	return directives
}

// hasOnlyEmptyManifest reports whether a project has just the cpmfile.json that the first release's init wrote.
func hasOnlyEmptyManifest(p *project.Project) bool {
	loaded, err := p.Load(project.LoadOptions{Planning: project.NoPlan}, new(resolver.Diagnostics))
	return err == nil && len(loaded.Packages) == 0
}

// excludeUnused returns a directive for each versions.json that no call uses, and which would else have no role.
func excludeUnused(
	found, used []string, chosen settings.Settings, diagnostics *resolver.Diagnostics,
) []starlark.Directive {
	var directives []starlark.Directive
	for _, file := range found {
		isNamed := slices.ContainsFunc(chosen.Overrides, func(named settings.File) bool { return named.Path == file })
		if !isNamed && !slices.Contains(used, file) {
			diagnostics.Warnf(resolver.Position{File: file}, "", "no call gives this %s to rapids-cmake, so it is "+
				"excluded; if it is an override, name it with %soverride", path.Base(file), settings.Prefix)
			directives = append(directives, starlark.Directive{Key: "exclude", Value: file})
		}
	}
	return directives
}

// fetchDefaults returns the lock with the defaults of rapids-cmake. If they cannot be had, it warns and reports false.
func fetchDefaults(
	ctx context.Context, p *project.Project, o Options, diagnostics *resolver.Diagnostics,
) (output.File, bool) {
	var file output.File
	var faults resolver.Diagnostics
	err := o.WithFetcher(func(fetcher *fetch.Fetcher) (err error) {
		file, err = lock.Locker{Fetcher: fetcher, Diagnostics: &faults}.Defaults(ctx, p)
		return err
	})
	if err != nil && len(faults) == 0 {
		faults.Errorf(resolver.Position{}, "", "%v", err)
	}
	if err != nil && o.Offline {
		// The cache's own remedy is a command that needs the defaults.
		faults = nil
		faults.Errorf(p.Settings.RapidsCMake.Pos, "", "--offline is set, and the cache lacks them")
	}
	for _, fault := range faults {
		diagnostics.Warnf(fault.Pos, "", "the defaults of rapids-cmake are not there yet: %s", fault.Message)
	}
	return file, err == nil
}
