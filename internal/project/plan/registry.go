package plan

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// A Registry says which module of a registry Bazel takes for a package, under Bzlmod.
type Registry struct {
	Module string
	// Repo is the name by which the project knows the module: that which its bazel_dep
	// gives, or the package's if it has none yet. It is "" for repo_name = None.
	Repo string
	// URLs are the registries to read, in order and before mirrors.
	URLs []string
	// Locked is the lock's current entry, or nil. While it is nil, the module's lines in MODULE.bazel stay as they are.
	Locked *lockfile.Registry
	// Patches are those of the manifest's patches that Bazel applies to the module.
	Patches []Patch
}

// newRegistry returns the [Package.Registry] of a package with registry=, before the lock.
func (pl planner) newRegistry(p *Package) *Registry {
	switch {
	case p.Settings.Module != "":
		pl.diagnostics.Errorf(p.Settings.Pos, p.Name, "module= and registry= each give Bazel the module; remove one")
	case p.IsPrebuilt() || len(p.Trees) == 0:
		pl.diagnostics.Errorf(p.Settings.Pos, p.Name,
			"a prebuilt package has no sources to compare with those of a module; remove registry=")
	default:
		repo, hasDep := pl.bazelDeps()[p.Settings.Registry]
		if !hasDep {
			repo = p.Repo
		}
		return &Registry{Module: p.Settings.Registry, Repo: repo, URLs: pl.settings.RegistryURLs()}
	}
	return nil
}

// BazelName returns the name of the repository that holds the package under Bzlmod.
func (p *Package) BazelName() string {
	if p.Registry != nil {
		return cmp.Or(p.Registry.Repo, p.Repo)
	}
	return p.Repo
}

// ReleaseNames returns the [forge.ReleaseNames] of the package's source.
func (p *Package) ReleaseNames() []string {
	_, ref := forge.CutRef(Locate(p.Source).Ref)
	return forge.ReleaseNames(p.Version, ref)
}

// RegistryChange says why an entry's module is not the one to use for the package, or returns "".
// The entry is nil if it has no module.
func (p *Package) RegistryChange(locked *lockfile.Registry) string {
	switch {
	case p.Registry == nil && locked == nil:
		return ""
	case p.Registry == nil || locked == nil || p.Registry.Module != locked.Module:
		return "its registry= has changed"
	case p.Version != locked.ManifestVersion:
		return "its version has changed"
	}
	urls := p.Registry.URLs
	if searched := locked.Searched(); !slices.Equal(searched, urls[:min(len(urls), len(searched))]) {
		return "the list of registries has changed"
	}
	return ""
}

// waiverChange names a difference from the module that the entry accepts and the settings do not, or returns "".
func (p *Package) waiverChange(locked *lockfile.Registry) string {
	if locked == nil {
		return ""
	}
	for _, name := range locked.Waived {
		if !workspace.Globs(p.Settings.Waived).Covers(name) {
			return "waive= no longer covers " + name
		}
	}
	return ""
}

// lockRegistry puts the lock's facts into the package's Registry and Module. The tree's patches must be placed.
func lockRegistry(p *Package) {
	tree := p.Trees[0]
	if tree.Locked == nil {
		p.Module = &Module{Name: p.Registry.Module, Fault: "its version is not known; run `lockstep lock`"}
		return
	}
	locked := tree.Locked.Registry
	p.Module = &Module{Name: locked.Module, Version: locked.Version}
	p.Registry.Locked = locked
	p.Registry.Patches = slices.DeleteFunc(slices.Clone(tree.Patches), func(patch Patch) bool {
		return slices.Contains(locked.SkippedPatches, patch.Digest())
	})
}

// ccRulesUnderBzlmod says how the BUILD files that Bzlmod has for the tree get the C++ rules, as far as is known.
func (t *Tree) ccRulesUnderBzlmod() lockfile.CCRules {
	switch registry := t.Package.Registry; {
	case registry == nil:
		return t.Overlay.CCRules
	case registry.Locked == nil:
		return ""
	default:
		return registry.Locked.CCRules
	}
}

// ModuleTargets returns the settings that choose the labels by which others link a package with registry=.
// It is "" for any other package.
func (p *Package) ModuleTargets() string {
	if p.Registry == nil {
		return ""
	}
	words := []string{p.Registry.Module}
	for _, library := range slices.Sorted(maps.Keys(p.Settings.Labels)) {
		words = append(words, strings.TrimPrefix(library+"="+p.Settings.Labels[library], "="))
	}
	return strings.Join(words, " ")
}
