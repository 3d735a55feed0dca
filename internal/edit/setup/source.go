package setup

import (
	"cmp"
	"path"
	"path/filepath"

	"github.com/lockstep-build/lockstep/internal/version"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Source says where Bazel gets the lockstep module. It has one of its fields.
type Source struct {
	// Release is a version in the registry.
	Release string
	// Commit is one of lockstep's own repository.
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

// lines returns the statements for MODULE.bazel.
func (s Source) lines(ws *workspace.Workspace, diagnostics *resolver.Diagnostics) string {
	const dep, name = "bazel_dep(name = \"lockstep\", dev_dependency = True)\n", "(\n    module_name = \"lockstep\",\n"
	attr := func(key, value string) string { return "    " + key + " = " + starlark.Quote(value) + ",\n" }
	switch {
	case s.Release != "":
		return "bazel_dep(name = \"lockstep\", version = " + starlark.Quote(s.Release) + ", dev_dependency = True)\n"
	case s.Commit != "":
		return dep + "git_override" + name + attr("commit", s.Commit) + attr("remote", version.Repository+".git") + ")\n"
	case ws.First(s.Checkout, moduleFile) == "":
		diagnostics.Warnf(resolver.Position{File: moduleFile}, "", "Bazel will look for lockstep's source in %s, which has no %s; "+
			"put a checkout there, or correct local_path_override", path.Clean(s.Checkout), moduleFile)
	}
	return dep + "local_path_override" + name + attr("path", s.Checkout) + ")\n"
}
