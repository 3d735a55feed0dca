package plan

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
)

// A Module is a Bazel module. That of a package is overridden with the package's
// source, so that the whole module graph links that one copy.
type Module struct {
	Name, Version string
	// Fault says why an override cannot give the planned tree, or is "".
	Fault string
}

var moduleVersion = regexp.MustCompile(`^\d[A-Za-z0-9.]*(-[A-Za-z0-9.-]+)?$`)

func (pl planner) planModule(p *Package) {
	p.Module = &Module{Name: p.Settings.Module, Fault: moduleFault(p)}
	if p.Module.Fault != "" {
		return
	}
	// An override makes the version moot here, but a project that depends on this one resolves it.
	p.Module.Version = "0.0.0"
	if version := cmp.Or(p.Trees[0].Locked.ModuleVersion, strings.TrimPrefix(p.Version, "v")); moduleVersion.MatchString(version) {
		p.Module.Version = version
	} else if number := versionInside.FindString(p.Version); number != "" {
		p.Module.Version = number
	}
}

var versionInside = regexp.MustCompile(`\d+(\.\d+)+`)

func moduleFault(p *Package) string {
	const drop = "; remove module="
	if p.IsPrebuilt() || len(p.Trees) == 0 {
		return "an override has one source, and cannot choose by platform" + drop
	}
	tree := p.Trees[0]
	locked := tree.Locked
	switch {
	case tree.Overlay.From != FromUpstream:
		return "a module keeps its own BUILD files, but build_file= or `lockstep targets` gives the package another" + drop
	case locked == nil:
		return "a broken override stops every Bazel command, so it is written only from the lock; run `lockstep lock`"
	case locked.Module == "":
		return "the tree has no MODULE.bazel that names a module; add one with a patch, or remove module="
	case locked.Module != p.Settings.Module:
		return fmt.Sprintf("the tree's MODULE.bazel names the module %q; write module=%[1]s", locked.Module)
	case len(tree.Patches) > 0 && !locked.BuiltinPatcher:
		return "an override has only Bazel's own patcher, which would not give the same tree; refresh the patches, or remove module="
	case tree.Git != nil && (len(tree.Git.Remotes) > 1 || len(tree.Git.SubmoduleConfig) > 0):
		return "git_override takes one remote, and no mirror for submodules" + drop
	case tree.Git != nil && locked.SubmoduleDepth > 1:
		return "git_override does not fetch the submodules of submodules" + drop
	case tree.Archive != nil && !tree.Archive.urlsTellType():
		return "archive_override goes by the URL's suffix, and would not unpack this file as CMake does" + drop
	}
	return ""
}

// ModuleHints returns one line for each package that could be pinned as a module, and is not.
func (p *Plan) ModuleHints() []string {
	var hints []string
	for _, pkg := range p.Packages {
		if tree := pkg.SourceTree(); tree != nil && tree.Locked != nil && tree.Locked.Module != "" && pkg.Module == nil && tree.Overlay.From == FromUpstream {
			hints = append(hints, fmt.Sprintf("hint: %s: the tree is the Bazel module %q; if other modules depend on it, add \"# gazelle:lockstep_package %[1]s module=%[2]s\" so that all link one copy",
				pkg.Name, tree.Locked.Module))
		}
	}
	return hints
}
