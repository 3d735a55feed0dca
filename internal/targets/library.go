package targets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// libraryRules returns the public rule of a library, and then its private parts if one rule cannot say it all.
func (t *translator) libraryRules(library *probe.Library) []buildfile.Rule {
	t.checkGenerators(library)
	u := t.usage(library)
	// Bazel hands on what the dependencies ask for, so the rule does not repeat it.
	inherited := t.inheritedUsage(u)
	ownIncludes := without(u.includes, inherited.includes)

	rule := buildfile.Rule{
		Name:    library.Name,
		Public:  true,
		Lists:   map[string][]string{},
		Comment: t.warnOfUserFlags(library, u),
	}
	headers := t.addPublicHeaders(&rule, library, ownIncludes, u.includes)
	rule.Lists["defines"] = escapeAll(without(u.defines, inherited.defines))
	linkopts, replacements := t.linkopts(library, without(u.linkFlags, inherited.linkFlags))
	rule.Lists["linkopts"] = linkopts
	rule.Lists["deps"] = slices.Concat(
		t.labels(library, direct(u.uses, t.usesOf)),
		t.includeDeps(library, ownIncludes, u.uses),
		replacements,
	)

	parts := t.parts(library)
	var compiledWith []*probe.Library
	for _, part := range parts {
		compiledWith = append(compiledWith, part.uses...)
	}
	linkOnly := t.labels(library, without(direct(u.links, t.linksOf), u.uses, compiledWith))
	// The objects of one CMake library may need one another in any order, which
	// a linker allows across Bazel's archives only if it takes them whole.
	alwaysLink := library.Type == "OBJECT" || len(parts) > 1 || len(t.objectsOf(library)) > 0

	if len(parts) == 1 && parts[0].canShareRuleWith(u) {
		private := t.addPart(&rule, library, parts[0], u, headers)
		rule.AlwaysLink = alwaysLink
		rule.Lists["implementation_deps"] = without(append(private, linkOnly...), rule.Lists["deps"])
		return []buildfile.Rule{rule}
	}
	if len(parts) == 0 {
		rule.Lists["implementation_deps"] = linkOnly
	}
	rules := []buildfile.Rule{rule}
	for i, part := range parts {
		partRule := buildfile.Rule{Name: library.Name + ".sources", AlwaysLink: alwaysLink, Lists: map[string][]string{}}
		if len(parts) > 1 {
			partRule.Name += fmt.Sprint(".", i+1)
		}
		deps := t.addPart(&partRule, library, part, usage{}, nil)
		// A linker wants each archive before those that it needs, so the part depends on all that the library links.
		partRule.Lists["deps"] = slices.Concat(deps, replacements, linkOnly)
		rule.Lists["implementation_deps"] = append(rule.Lists["implementation_deps"], ":"+partRule.Name)
		rules = append(rules, partRule)
	}
	return rules
}

// inheritedUsage returns the defines, include folders and link flags that a usage gets from other libraries.
func (t *translator) inheritedUsage(u usage) usage {
	var inherited usage
	for _, dependency := range u.links {
		other := t.usage(dependency)
		inherited.linkFlags = append(inherited.linkFlags, other.linkFlags...)
		if slices.Contains(u.uses, dependency) {
			inherited.defines = append(inherited.defines, other.defines...)
			inherited.includes = append(inherited.includes, other.includes...)
		}
	}
	return inherited
}

// warnOfUserFlags warns of the flags that a library's users must pass themselves, since Bazel hands no copts on.
// It returns the same advice as a comment for the rule, or "" if there are no such flags.
func (t *translator) warnOfUserFlags(library *probe.Library, u usage) string {
	var options []string
	for _, f := range unique(u.options) {
		if !f.SetsStandard() && f.Name != "-pthread" {
			options = append(options, forBazel(f))
		}
	}
	var needs []string
	for _, group := range library.Probe.CompileGroups {
		if standard := group.LanguageStandard.Standard; group.Language == "CXX" && isNewerThanBazels(standard) {
			needs = append(needs, "C++"+standard+" or later")
		}
	}
	if len(options) > 0 {
		needs = append(needs, strings.Join(options, " "))
	}
	if len(needs) == 0 {
		return ""
	}
	required := t.tree.shortenPaths(strings.Join(needs, " and "))
	t.warnings = append(t.warnings, fmt.Sprintf(
		"code that uses %s must be compiled with %s, which Bazel does not hand on; add it to copts there",
		library.Name, required))
	return "Compile its users with " + required + "."
}
