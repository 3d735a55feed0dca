package plan

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A Module is a Bazel module. That of a package is overridden with the package's
// source, or is held at a registry's version of it, so that the whole module graph links that one copy.
type Module struct {
	Name, Version string
	// Fault says why an override cannot give the planned tree, or is "".
	Fault string
}

// unknownVersion stands in for the version of a module that tells none.
const unknownVersion = "0.0.0"

var (
	// validModuleVersion matches a version that Bazel takes for a module.
	validModuleVersion = regexp.MustCompile(`^\d[A-Za-z0-9.]*(-[A-Za-z0-9.-]+)?$`)
	dottedNumber       = regexp.MustCompile(`\d+(\.\d+)+`)
)

// planModule returns the module that a package with module= is pinned as.
func planModule(p *Package) *Module {
	module := &Module{Name: p.Settings.Module, Fault: moduleFault(p)}
	if module.Fault != "" {
		return module
	}
	// An override makes the version moot here, but a project that depends on this one resolves it.
	declared := p.Trees[0].Locked.ModuleVersion
	if declared == unknownVersion { // Many projects fill in the version only as they publish it.
		declared = ""
	}
	module.Version = cmp.Or(declared, strings.TrimPrefix(p.Version, "v"))
	if !validModuleVersion.MatchString(module.Version) {
		module.Version = cmp.Or(dottedNumber.FindString(p.Version), unknownVersion)
	}
	return module
}

// AcceptsModuleVersion reports whether a bazel_dep's version may stay, for a package that has a Module.
// With module=, a registry's revision of the same release may, and so may any version
// if the package's own is unknown.
func (p *Package) AcceptsModuleVersion(version string) bool {
	if p.Registry != nil {
		return version == p.Module.Version
	}
	release, _, _ := strings.Cut(version, ".bcr.")
	return p.Module.Version == unknownVersion ||
		slices.Contains([]string{p.Module.Version, strings.TrimPrefix(p.Version, "v")}, release)
}

// warnOfGitOverride warns if a package's module is fetched by Bazel's own git rule, which no attribute can isolate.
func (pl planner) warnOfGitOverride(p *Package) {
	if p.Module.Fault == "" && p.Trees[0].Git != nil {
		pl.diagnostics.Warnf(p.Settings.Pos, p.Name, "module= needs Bazel's git_override, which follows each user's "+
			"git settings, and which Bazel 7 runs on the user's own repository in a git hook; "+
			"pin an archive, or start each hook that runs Bazel with `unset $(git rev-parse --local-env-vars)`")
	}
}

// moduleFault returns a package's [Module.Fault], which ends in a remedy.
func moduleFault(p *Package) string {
	const remedy = "; remove module="
	if p.IsPrebuilt() || len(p.Trees) == 0 {
		return "an override has one source, and cannot choose by platform" + remedy
	}
	tree := p.Trees[0]
	locked := tree.Locked
	switch {
	case tree.Overlay.From != FromUpstream:
		return "a module keeps its own BUILD files, " +
			"but build_file= or `lockstep targets` gives the package another" + remedy
	case locked == nil:
		return "a broken override stops every Bazel command, so it is written only from the lock; run `lockstep lock`"
	case locked.Module == "":
		return "the tree has no MODULE.bazel that names a module; add one with a patch, or remove module="
	case locked.Module != p.Settings.Module:
		return fmt.Sprintf("the tree's MODULE.bazel names the module %q; write module=%[1]s", locked.Module)
	case len(tree.Patches) > 0 && !locked.BuiltinPatcher:
		return "an override has only Bazel's own patcher, which would not give the same tree; " +
			"refresh the patches, or remove module="
	case tree.Git != nil && tree.Git.needsMirrorSupport():
		return "git_override takes one remote, and no mirror for submodules" + remedy
	case tree.Git != nil && locked.SubmoduleDepth > 1:
		return "git_override does not fetch the submodules of submodules" + remedy
	case locked.SubmoduleDepth > 0 && locked.SkipsSubmodules:
		return `git_override would also fetch the submodule that has "update = none"` + remedy
	case tree.Archive != nil && !tree.Archive.urlsTellType():
		return "archive_override goes by the URL's suffix, and would not unpack this file as CMake does" + remedy
	}
	return ""
}
