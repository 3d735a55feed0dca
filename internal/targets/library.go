package targets

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// library returns the public rule of a library, and its parts.
func (t *translator) library(library *probe.Library) []buildfile.Rule {
	t.checkGenerators(library)
	u := t.usage(library)
	var inherited usage
	for _, dependency := range u.links {
		other := t.usage(dependency)
		inherited.linkFlags = append(inherited.linkFlags, other.linkFlags...)
		if slices.Contains(u.uses, dependency) {
			inherited.defines = append(inherited.defines, other.defines...)
			inherited.includes = append(inherited.includes, other.includes...)
		}
	}

	rule := buildfile.Rule{Name: library.Name, Public: true, Lists: map[string][]string{}, Comment: t.burden(library, u)}
	headers := t.publicHeaders(library, &rule, without(u.includes, inherited.includes), u.includes)
	rule.Lists["defines"] = escapeAll(without(u.defines, inherited.defines))
	linkopts, twins := t.linkopts(library, without(u.linkFlags, inherited.linkFlags))
	rule.Lists["linkopts"] = linkopts
	interfaces := func(l *probe.Library) []*probe.Library { return t.usage(l).uses }
	rule.Lists["deps"] = slices.Concat(t.labels(library, direct(u.uses, interfaces)), t.ownersOf(library, without(u.includes, inherited.includes), u.uses), twins)

	parts := t.parts(library)
	var compiledWith []*probe.Library
	for _, part := range parts {
		compiledWith = append(compiledWith, part.uses...)
	}
	everything := func(l *probe.Library) []*probe.Library { return t.usage(l).links }
	linkOnly := t.labels(library, without(direct(u.links, everything), u.uses, compiledWith))
	// The objects of one CMake library may need one another in any order, which
	// a linker allows across Bazel's archives only if it takes them whole.
	whole := library.Type == "OBJECT" || len(parts) > 1 || len(t.objectsOf(library)) > 0

	if len(parts) == 1 && parts[0].fitsInto(u) {
		t.compileIn(&rule, library, parts[0], u, headers)
		rule.AlwaysLink = whole
		rule.Lists["implementation_deps"] = without(slices.Concat(rule.Lists["implementation_deps"], linkOnly), rule.Lists["deps"])
		return []buildfile.Rule{tidy(rule)}
	}
	var rules []buildfile.Rule
	rule.Lists["implementation_deps"] = linkOnly
	for i, part := range parts {
		own := buildfile.Rule{Name: library.Name + ".sources", AlwaysLink: whole, Lists: map[string][]string{}}
		if len(parts) > 1 {
			own.Name += fmt.Sprint(".", i+1)
		}
		t.compileIn(&own, library, part, usage{}, nil)
		// A linker wants each archive before those that it needs.
		own.Lists["deps"] = slices.Concat(own.Lists["implementation_deps"], twins, linkOnly)
		delete(own.Lists, "implementation_deps")
		rule.Lists["implementation_deps"] = append(without(rule.Lists["implementation_deps"], linkOnly), ":"+own.Name)
		rules = append(rules, tidy(own))
	}
	return append([]buildfile.Rule{tidy(rule)}, rules...)
}

// tidy drops empty lists and repeats, and sorts the lists whose order does not matter.
func tidy(rule buildfile.Rule) buildfile.Rule {
	maps.DeleteFunc(rule.Lists, func(_ string, values []string) bool { return len(values) == 0 })
	for name, values := range rule.Lists {
		if name != "copts" {
			rule.Lists[name] = unique(values)
		}
		if name != "copts" && name != "includes" && name != "linkopts" {
			slices.Sort(rule.Lists[name])
		}
	}
	return rule
}

func escapeAll(words []string) []string {
	escaped := make([]string, len(words))
	for i, word := range words {
		escaped[i] = escape(word)
	}
	return escaped
}

// checkGenerators refuses a library that needs something to be run at build time.
func (t *translator) checkGenerators(library *probe.Library) {
	for _, source := range slices.Concat(library.Own.Sources, library.Probe.Sources) {
		if output, isRule := strings.CutSuffix(source.Path, ".rule"); isRule || source.IsGenerated && !isFile(source.Path) && t.artifactOwner(source.Path) == nil {
			t.failf(library, "%s is made by a command at build time", output)
		}
	}
	for _, dependency := range slices.Concat(library.Own.Dependencies, library.Probe.Dependencies) {
		name, _, _ := strings.Cut(dependency.ID, "::")
		if target := t.Survey.Targets[name]; target != nil && !strings.HasSuffix(target.Type, "_LIBRARY") && !slices.Contains(t.Skip, name) {
			t.failf(library, "it needs the target %s to be run or built first, which may make its files", name)
		}
	}
}

// burden says which flags a library's users must pass themselves, since Bazel hands none on.
func (t *translator) burden(library *probe.Library, u usage) string {
	var options []string
	for _, f := range unique(u.options) {
		if !isStandard(f) && f.name != "-pthread" {
			options = append(options, f.String())
		}
	}
	var needs []string
	for _, group := range library.Probe.CompileGroups {
		if standard := group.LanguageStandard.Standard; group.Language == "CXX" && needsNewerStandard(standard) {
			needs = append(needs, "C++"+standard+" or later")
		}
	}
	if len(options) > 0 {
		needs = append(needs, strings.Join(options, " "))
	}
	if len(needs) == 0 {
		return ""
	}
	burden := t.tree.tidy(strings.Join(needs, " and "))
	t.Warnings = append(t.Warnings, "code that uses "+library.Name+" must be compiled with "+burden+", which Bazel does not hand on; add it to copts there")
	return "Compile its users with " + burden + "."
}

// ownersOf returns the labels of the other packages whose include folders a
// library names outright, and refuses folders that are nobody's.
func (t *translator) ownersOf(library *probe.Library, dirs []string, uses []*probe.Library) []string {
	var labels []string
	for _, dir := range dirs {
		switch repo := t.tree.owner(dir); {
		case repo != "":
			if !slices.ContainsFunc(uses, func(l *probe.Library) bool { return l.Repo == repo }) {
				labels = append(labels, t.foreignLabel(library, repo, "")...)
			}
		case !t.tree.leaks(dir) && isDir(dir) && !slices.Contains(t.Survey.Compilers["CXX"].Implicit.IncludeDirectories, dir):
			t.failf(library, "it includes from %s, a folder of this machine; add that library to the manifest", dir)
		}
	}
	return labels
}
