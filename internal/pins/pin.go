// Package pins reads what a tree's Bazel and CMake files, submodules and
// manifests say to fetch, as one list.
package pins

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/partial"
	"github.com/lockstep-build/lockstep/internal/upstream"
	"github.com/lockstep-build/lockstep/resolver"
)

// A System is one of the two builds.
type System string

// The systems.
const (
	Bazel System = "bazel"
	CMake System = "cmake"
)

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
	URLs    []string
	Hash    resolver.Hash
	Patches []Patch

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

// A Patch is one of the project's own patch files.
type Patch struct {
	File    string
	Content []byte
	// Strip is the number of leading folders to drop from its paths.
	Strip int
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

func cannotEvaluate(texts ...string) string {
	if partial.Known(texts...) {
		return ""
	}
	return "cannot evaluate " + partial.Label(strings.Join(texts, ""))
}

// setArchive takes the origin from the URL that tells most: a forge's, or else the first.
func (s *scanner) setArchive(p *Pin, urls []string) {
	p.Source, p.URLs = Archive, urls
	worth := func(o upstream.Origin) int {
		return len(slices.DeleteFunc([]bool{o.Project != "", o.Project != "", o.Repository, o.Revision.Kind != 0}, func(b bool) bool { return !b }))
	}
	for _, url := range urls {
		origin := upstream.OfArchive(s.unmirror(url))
		if p.Repository && origin.Project == p.Project && p.Revision.Kind != 0 && origin.Revision.Kind != 0 {
			if relation, _ := upstream.Compare(p.Project, p.Revision, origin.Revision); relation == upstream.Different {
				p.Doubt = fmt.Sprintf("its URLs name both %s and %s", p.Revision.Name, origin.Revision.Name)
			}
		}
		if worth(origin) > worth(p.Origin) {
			p.Origin = origin
		}
	}
	if p.Revision.Kind == 0 {
		p.Doubt = cannotEvaluate(urls...)
	}
}

func (s *scanner) setClone(p *Pin, remote string, revision upstream.Revision, ref string) {
	p.Source, p.URLs, p.Origin = Clone, []string{remote}, upstream.OfRemote(s.unmirror(remote))
	if p.Doubt = cannotEvaluate(ref); p.Project == "" {
		p.Doubt = cmp.Or(cannotEvaluate(remote), "its URL names no repository")
	}
	if partial.Known(ref) {
		p.Revision = revision
	}
}

// unmirror undoes the project's own mirror settings, which a hand-written URL may follow too.
func (s *scanner) unmirror(url string) string {
	for _, m := range s.settings.Mirrors {
		if rest, ok := strings.CutPrefix(url, m.To); ok {
			return m.From + rest
		}
	}
	return url
}

func newHash(algorithm, hex string) resolver.Hash {
	if hex = strings.ToLower(hex); hex == "" || strings.Trim(hex, "0123456789abcdef") != "" {
		return resolver.Hash{}
	}
	return resolver.Hash{Algorithm: strings.ToUpper(algorithm), Hex: hex}
}

// A site is a call on the way to a declaration.
type site struct {
	Pos  resolver.Position
	Args []string
}

// locate moves a pin out through its wrappers, to the outermost call that
// passes a part of it. That is the line to edit.
func (p *Pin) locate(callers []site) {
	text := strings.Join(append(p.URLs[:len(p.URLs):len(p.URLs)], p.Name, p.Revision.Name), " ")
	for _, caller := range callers {
		if !slices.ContainsFunc(caller.Args, func(arg string) bool {
			return partial.Known(arg) && (arg == p.Name || len(arg) > 1 && strings.Contains(text, arg))
		}) {
			return
		}
		p.Pos = caller.Pos
	}
}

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
