// Package pins reads what a tree's Bazel and CMake files, submodules and
// manifests say to fetch, as one list.
//
// It works in two steps. First a reader for the rule or command fills in a
// [Declaration], which holds only what the file says. Then the scanner works
// out the [Findings], such as the upstream project, in the same way for every
// kind of file. A [Pin] is the two together.
package pins

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// A Pin is one declaration of a dependency, with what was found out about it.
type Pin struct {
	Declaration
	Findings
	// Owner is the package whose tree has the pin. This package leaves it empty,
	// for a caller that reads several trees together to fill in.
	Owner string
}

// Version returns the revision as people write it, or "" if it is not known.
func (p *Pin) Version() string { return p.Revision.Name }

// ShortVersion is Version for a table: a commit is cut short, and "?" stands for none.
func (p *Pin) ShortVersion() string {
	if p.Revision.Kind == upstream.Commit {
		return fmt.Sprintf("%.12s", p.Revision.Name)
	}
	if p.Form == "local_path_override" && p.IsRuleSet() {
		return cmp.Or(p.Revision.Name, "local")
	}
	return cmp.Or(p.Revision.Name, "?")
}

// Upstream returns the project or, if that is not known, a stand-in that ends in the pin's name.
func (p *Pin) Upstream() string {
	switch {
	case p.Project != "":
		return p.Project
	case p.Source == Registry, p.Module != "" && p.IsRuleSet():
		return "module/" + partial.Show(p.Module)
	}
	return "unknown/" + partial.Show(p.Name)
}

// IsRuleSet reports whether the pin looks like one of the rule sets and tools that only Bazel uses.
func (p *Pin) IsRuleSet() bool {
	names := "/" + p.Name + " " + cmp.Or(p.Project, "/"+p.Module)
	hasPrefix := containsAny(names, "/rules_", "/bazel", "/apple_support", "/toolchains_")
	hasRuleSetName := hasPrefix || p.Name == "platforms" || p.Module == "lockstep" || p.Module == "gazelle"
	return p.System == Bazel && hasRuleSetName
}

// platformName matches a word by which the name of a file says that it holds binaries.
var platformName = regexp.MustCompile(
	`(?i)[-_.](linux|darwin|macos|osx|windows|win32|win64|x86[-_]64|x64|amd64|aarch64|arm64)[-_.]`)

// IsPrebuilt reports whether the pin is of binaries, by its declaration or by the name of its archive.
func (p *Pin) IsPrebuilt() bool {
	// The project's own name, or a tag, may have such a word too.
	name := strings.ToLower(path.Base(p.File))
	for _, part := range []string{path.Base(p.Project), strings.ToLower(p.Revision.Name)} {
		if p.Repository && part != "" {
			name = strings.Replace(name, part, "", 1)
		}
	}
	return p.Source == Prebuilt || platformName.MatchString(name)
}

// Remote returns the git URL, less ".git", of a pin that is an archive or a module from a repository.
func (p *Pin) Remote() string {
	host, name, _ := strings.Cut(p.Project, "/")
	// A URL is preferred to the project's name, which lacks the scheme, the port and the letter case.
	for _, url := range p.URLs {
		lower := strings.ToLower(url)
		start := strings.Index(lower, "/"+name+"/")
		if start > 0 && strings.Contains(url, "://"+host) && len(lower) == len(url) {
			return url[:start+1+len(name)]
		}
	}
	return "https://" + p.Project
}

// moveToCaller moves the pin's position out through the functions that wrap its declaration, to
// the outermost call that passes its name, its version or a part of a URL. That is the line to edit.
// The callers are given innermost first.
func (p *Pin) moveToCaller(callers []partial.Site) {
	text := strings.Join(append(slices.Clip(p.URLs), p.Name, p.Revision.Name), " ")
	isPartOfPin := func(arg string) bool {
		if !partial.Known(arg) {
			return false
		}
		isInText := len(arg) > 1 && strings.Contains(text, arg)
		return arg == p.Name || isInText
	}
	for _, caller := range callers {
		if !slices.ContainsFunc(caller.Args, isPartOfPin) {
			return
		}
		p.Pos = caller.Pos
	}
}
