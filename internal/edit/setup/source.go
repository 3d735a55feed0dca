package setup

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"

	"github.com/lockstep-build/lockstep/internal/version"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Source says where Bazel gets the lockstep module. Exactly one of its fields is set.
type Source struct {
	// Release is a version in the registry.
	Release string
	// Commit is a commit of lockstep's own repository.
	Commit string
	// Checkout is a path from the project's root.
	Checkout string
}

// SourceOf returns the source of a binary, so that Gazelle generates what that binary does.
func SourceOf(build version.Build, root string) Source {
	switch {
	case build.Release() != "":
		return Source{Release: build.Release()}
	case build.Checkout != "":
		// Bazel takes ".." from the real folder. Windows has no relative path to another drive.
		resolved, _ := filepath.EvalSymlinks(root)
		relative, _ := filepath.Rel(cmp.Or(resolved, root), build.Checkout)
		return Source{Checkout: filepath.ToSlash(cmp.Or(relative, build.Checkout))}
	case build.Commit() != "":
		return Source{Commit: build.Commit()}
	}
	return Source{Checkout: "../lockstep"}
}

// The statements for MODULE.bazel, for each kind of source.
const (
	releaseDep = `bazel_dep(name = "lockstep", version = %s, dev_dependency = True)
`
	commitDep = `bazel_dep(name = "lockstep", dev_dependency = True)
git_override(
    module_name = "lockstep",
    commit = %s,
    remote = %s,
)
`
	checkoutDep = `bazel_dep(name = "lockstep", dev_dependency = True)
local_path_override(
    module_name = "lockstep",
    path = %s,
)
`
)

// lines returns the statements for MODULE.bazel. It warns of a checkout that is not there.
func (s Source) lines(ws *workspace.Workspace, diagnostics *resolver.Diagnostics) string {
	switch {
	case s.Release != "":
		return fmt.Sprintf(releaseDep, starlark.Quote(s.Release))
	case s.Commit != "":
		return fmt.Sprintf(commitDep, starlark.Quote(s.Commit), starlark.Quote(version.Repository+".git"))
	case ws.First(s.Checkout, moduleFile) == "":
		diagnostics.Warnf(resolver.Position{File: moduleFile}, "",
			"Bazel will look for lockstep's source in %s, which has no %s; "+
				"put a checkout there, or correct local_path_override", path.Clean(s.Checkout), moduleFile)
	}
	return fmt.Sprintf(checkoutDep, starlark.Quote(s.Checkout))
}
