package targets

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// libraryRules returns the public rule of a library, and then its private parts if one rule cannot say it all.
func (t *translator) libraryRules(library *probe.Library) []buildfile.Rule {
	u := t.usage(library)
	// Bazel hands on what the dependencies ask for, so the rule does not repeat it.
	inherited := t.inheritedUsage(u)
	ownIncludes := without(u.includes, inherited.includes)

	rule := buildfile.Rule{
		Name:    library.Name,
		Public:  true,
		Lists:   map[string][]string{},
		Comment: t.noteUserFlags(library, u),
	}
	headers := t.addPublicHeaders(&rule, library, ownIncludes)
	rule.Lists["defines"] = escapeAll(without(u.defines, inherited.defines))
	linkopts, replacements := t.linkopts(library, without(u.linkFlags, inherited.linkFlags))
	rule.Lists["linkopts"] = linkopts
	rule.Lists["deps"] = t.inSearchOrder(u.includes, slices.Concat(
		t.labels(library, direct(u.uses, t.usesOf)),
		t.includeDeps(library, ownIncludes, u.uses),
		replacements,
	))

	parts := t.parts(library)
	var compiledWith []*probe.Library
	for _, part := range parts {
		compiledWith = append(compiledWith, part.uses...)
	}
	linked := without(direct(u.links, t.linksOf), u.uses, compiledWith)
	linkOnly := t.labels(library, linked)
	// Like the objects of several libraries, those of several parts may need one another in any order.
	alwaysLink := t.whole[library] || len(parts) > 1

	if len(parts) == 1 && t.canShareRule(parts[0], u, headers) {
		rule.Lists["copts"] = t.undefineOthers(parts[0], linked)
		private := t.addPart(&rule, library, parts[0], u, headers)
		rule.AlwaysLink = alwaysLink
		rule.Lists["implementation_deps"] = without(append(private, linkOnly...), rule.Lists["deps"])
		return t.withLinkOrder(library, []buildfile.Rule{rule})
	}
	if len(parts) == 0 {
		rule.Lists["implementation_deps"] = linkOnly
	}
	rules := []buildfile.Rule{rule}
	for i, part := range parts {
		partRule := buildfile.Rule{Name: library.Name + partSuffix, AlwaysLink: alwaysLink, Lists: map[string][]string{}}
		if len(parts) > 1 {
			partRule.Name += fmt.Sprint(".", i+1)
		}
		partRule.Lists["copts"] = t.undefineOthers(part, linked)
		deps := t.addPart(&partRule, library, part, usage{}, nil)
		// A linker wants each archive before those that it needs, so the part depends on all that the library links.
		partRule.Lists["deps"] = slices.Concat(deps, replacements, linkOnly)
		rule.Lists["implementation_deps"] = append(rule.Lists["implementation_deps"], ":"+partRule.Name)
		rules = append(rules, partRule)
	}
	return t.withLinkOrder(library, rules)
}

// orderSuffix follows a library's name in that of the rule that withLinkOrder adds.
const orderSuffix = partSuffix + ".order"

// withLinkOrder adds a rule to those of a library that has the objects of others. The objects may need all that the
// library links, and a linker reads each archive once. Bazel keeps the order of the one rule that names the objects.
func (t *translator) withLinkOrder(library *probe.Library, rules []buildfile.Rule) []buildfile.Rule {
	objects := t.labels(library, t.objectsOf(library))
	var parts, linked []string
	for i, rule := range rules {
		if i > 0 {
			parts = append(parts, ":"+rule.Name)
		}
		linked = slices.Concat(linked, rule.Lists["deps"], rule.Lists["implementation_deps"])
	}
	linked = without(linked, parts, objects)
	if len(objects) == 0 || len(linked) == 0 {
		return rules
	}
	order := buildfile.Rule{
		Name:    library.Name + orderSuffix,
		Comment: "Links the objects before the libraries that they may need.",
		Lists:   map[string][]string{"deps": slices.Concat(parts, objects, linked)},
	}
	private := rules[0].Lists["implementation_deps"]
	rules[0].Lists["implementation_deps"] = append(without(private, parts, objects), ":"+order.Name)
	return append(rules, order)
}

// undefineOthers returns the copts that take from a part the macros which only Bazel gives it. Bazel hands on all
// the defines of a dependency: also those for another language, and those of a library that is only linked.
func (t *translator) undefineOthers(p part, linked []*probe.Library) []string {
	var given, wanted, copts []string
	for _, dependency := range slices.Concat(p.uses, linked) {
		for _, define := range t.usage(dependency).defines {
			given = append(given, macroOf(define))
		}
	}
	for _, define := range p.defines {
		wanted = append(wanted, macroOf(define))
	}
	for _, macro := range without(given, wanted) {
		copts = append(copts, forBazel(probe.Flag{Name: "-U", Value: macro}))
	}
	return copts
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

// noteUserFlags notes the flags that a library's users must pass themselves, since Bazel hands no copts on.
// It returns the advice as a comment for the rule, or "" if there are no such flags.
func (t *translator) noteUserFlags(library *probe.Library, u usage) string {
	var options []string
	for _, f := range unique(u.options) {
		if !f.SetsStandard() && f.Name != "-pthread" {
			options = append(options, forBazel(f))
		}
	}
	var needs []string
	for _, group := range library.Probe.CompileGroups {
		year := standardOf(group, library.UserFeatures).year()
		if group.Language == "CXX" && year > oldestDefault {
			needs = append(needs, fmt.Sprintf("C++%d or later", year%100))
		}
	}
	if len(options) > 0 {
		needs = append(needs, strings.Join(options, " "))
	}
	if len(needs) == 0 {
		return ""
	}
	required := t.tree.shortenPaths(strings.Join(needs, " and "))
	t.userFlags[required] = append(t.userFlags[required], library.Name)
	return "Compile its users with " + required + "."
}

// userFlagWarnings returns one warning for each set of flags that noteUserFlags has noted.
func (t *translator) userFlagWarnings() []string {
	var warnings []string
	for _, required := range slices.Sorted(maps.Keys(t.userFlags)) {
		warnings = append(warnings, fmt.Sprintf(
			"code that uses %s must be compiled with %s, which Bazel does not hand on; add it to copts there",
			someOf(t.userFlags[required]), required))
	}
	return warnings
}

// someOf lists the first few of some names, and counts the rest.
func someOf(names []string) string {
	const shown = 4
	if len(names) > shown+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
