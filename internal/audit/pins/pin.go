// Package pins reads what a tree's Bazel and CMake files, submodules and
// manifests say to fetch, as one list.
package pins

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
	"github.com/lockstep-build/lockstep/resolver"
)

// A System is one of the two builds.
type System string

// The systems.
const (
	Bazel System = "bazel"
	CMake System = "cmake"
)

// Title returns a build's name as prose spells it.
func (s System) Title() string {
	if s == Bazel {
		return "Bazel"
	}
	return "CMake"
}

// Source says how a pin is fetched.
type Source string

// The sources.
const (
	Archive   Source = "archive"
	Clone     Source = "clone"
	Submodule Source = "submodule"
	Registry  Source = "registry"
	Prebuilt  Source = "prebuilt"
	Other     Source = "other"
)

// A Pin is one declaration of a dependency. Its texts may have holes (see package partial).
type Pin struct {
	System System
	Pos    resolver.Position
	// Form is the rule or command, such as "http_archive".
	Form string
	// Name is the name by which its build knows the dependency.
	Name string
	// Module is set if the pin is of a Bazel module.
	Module string
	// Manifest reports that the pin is a manifest's entry, and not hand-written.
	Manifest bool

	upstream.Origin
	Source Source
	// URLs are the archive's mirrors, or the one git remote.
	URLs []string
	// Files are the downloads that an archive's URLs name, as [upstream.Origin.File].
	Files   []string
	Hash    resolver.Hash
	Patches []Diff
	// Effect is that of the patches.
	Effect Effect

	// Doubt says why the revision cannot be relied on.
	Doubt string
	// PatchDoubt says why Patches may not be all that changes the tree.
	PatchDoubt string
	// ShadowedBy is an earlier declaration that makes the build ignore this one.
	ShadowedBy resolver.Position
	// Yields reports that the CMake command gives way to a package that has the name already.
	Yields bool
	// Stray reports that the tree's root files do not lead to the declaration.
	Stray bool
	// Owner is the package whose tree has the pin, where several trees are read together.
	Owner string

	Build
}

// Build is what a pin says beyond which bytes to fetch.
type Build struct {
	Shallow bool
	// NoSubmodules reports that a clone leaves out the submodules.
	NoSubmodules bool
	// StripPrefix is the folder that Bazel takes for the root.
	StripPrefix string
	// BuildFile is a label, and BuildFileContent a BUILD file's text.
	BuildFile, BuildFileContent string

	SourceSubdir   string
	ExcludeFromAll bool
	DownloadOnly   bool
	// Options are CMake variables: "NAME VALUE".
	Options []string
	// Unread names the arguments that none of these fields holds.
	Unread []string
}

// Version returns the revision as people write it.
func (p *Pin) Version() string { return p.Revision.Name }

// Upstream returns the project or, if that is not known, a stand-in that ends in the pin's name.
func (p *Pin) Upstream() string {
	switch {
	case p.Project != "":
		return p.Project
	case p.Source == Registry:
		return "module/" + partial.Show(p.Module)
	}
	return "unknown/" + partial.Show(p.Name)
}

// IsRuleSet reports whether the pin looks like one of the rule sets and tools that only Bazel uses.
func (p *Pin) IsRuleSet() bool {
	return p.System == Bazel && (p.Name == "platforms" || containsAny("/"+p.Name+" "+p.Upstream(), "/rules_", "/bazel", "/apple_support", "/toolchains_"))
}

// Shadowed reports whether the build ignores the pin.
func (p *Pin) Shadowed() bool { return p.ShadowedBy.File != "" }

// Remote returns the git URL, less ".git", of a pin that is an archive or a module from a repository.
func (p *Pin) Remote() string {
	host, name, _ := strings.Cut(p.Project, "/")
	for _, url := range p.URLs {
		// The URL has the scheme, the port and the letter case.
		if end := strings.Index(strings.ToLower(url), "/"+name+"/"); end > 0 && strings.Contains(url, "://"+host) && len(strings.ToLower(url)) == len(url) {
			return url[:end+1+len(name)]
		}
	}
	return "https://" + p.Project
}

// ShortVersion is Version for a table: a commit is cut short, and "?" stands for none.
func (p *Pin) ShortVersion() string {
	if p.Revision.Kind == upstream.Commit {
		return fmt.Sprintf("%.12s", p.Revision.Name)
	}
	return cmp.Or(p.Revision.Name, "?")
}
