package buildfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// variants holds the forms of one rule by their conditions, which name config_setting rules.
// A platform's name is one. It stands for each mode that has no condition of its own.
type variants map[string]Rule

// optSuffix turns a platform's condition into that for "-c opt" on it.
const optSuffix = "-opt"

// add adds a rule of a platform's record.
func (v variants) add(platform string, rule Rule) {
	if rule.Mode == OptMode {
		platform += optSuffix
	}
	v[platform] = rule
}

// expression returns the text of an attribute, given its text for each variant. It is "" if none has any.
// A platform that lacks the rule gets the text empty, since it needs a value before Bazel finds the rule incompatible.
func (v variants) expression(platforms []string, empty string, text func(Rule) string) string {
	values := map[string]string{}
	isSet := false
	for condition, rule := range v {
		values[condition] = cmp.Or(text(rule), empty)
		isSet = isSet || values[condition] != empty
	}
	if !isSet {
		return ""
	}
	otherwise := ""
	for _, platform := range platforms {
		if values[platform] == "" {
			otherwise = empty
		}
		if values[platform+optSuffix] == values[platform] {
			delete(values, platform+optSuffix)
		}
	}
	return selectIfNeeded(values, otherwise)
}

// fileLists are the attributes that may be long, and whose order means nothing.
var fileLists = []string{"hdrs", "srcs", "textual_hdrs"}

// listExpression returns the text of an attribute that is a list, or "". The files that all variants have stand once.
func (v variants) listExpression(platforms []string, attr string) string {
	var common []string
	if slices.Contains(fileLists, attr) {
		common = v.commonItems(attr)
	}
	terms := []string{
		listOrNothing(attr, common),
		v.expression(platforms, "[]", func(rule Rule) string {
			isCommon := func(item string) bool { return slices.Contains(common, item) }
			return listOrNothing(attr, slices.DeleteFunc(rule.items(attr), isCommon))
		}),
	}
	if attr == "hdrs" {
		terms = append(terms, v.expression(platforms, "[]", Rule.glob))
	}
	return strings.Join(slices.DeleteFunc(terms, func(term string) bool { return term == "" }), " + ")
}

func (v variants) commonItems(attr string) []string {
	rules := slices.Collect(maps.Values(v))
	return slices.DeleteFunc(rules[0].items(attr), func(item string) bool {
		return slices.ContainsFunc(rules, func(rule Rule) bool { return !slices.Contains(rule.Lists[attr], item) })
	})
}

// items returns a copy of a list of the rule's.
func (r Rule) items(attr string) []string {
	items := slices.Clone(r.Lists[attr])
	if attr == "copts" && r.Standard != (Standard{}) {
		items = append(items, "$("+r.Standard.name()+")")
	}
	return items
}

func (r Rule) glob() string {
	switch {
	case len(r.Globs) == 0:
		return ""
	case len(r.Excluded) == 0:
		return "glob(" + list(r.Globs) + ")"
	}
	return "glob(\n" + list(r.Globs) + ",\nexclude = " + list(r.Excluded) + ",\n)"
}

// searchOrderLists are the attributes that buildifier sorts, though their order decides which header wins.
var searchOrderLists = []string{"deps", "implementation_deps", "includes"}

// listOrNothing returns the text of a list that is part of an attribute, or "" for an empty one.
func listOrNothing(attr string, items []string) string {
	if len(items) == 0 {
		return ""
	}
	var text strings.Builder
	text.WriteString("[")
	// Buildifier's order is not that of the bytes, so any two folders get the mark.
	hasOrder := attr == "includes" || !slices.IsSorted(items)
	if slices.Contains(searchOrderLists, attr) && len(items) > 1 && hasOrder {
		text.WriteString("\n# do not sort\n")
	}
	for _, item := range items {
		if before, after, found := strings.Cut(item, " "+RootFolder); found && attr == "copts" {
			fmt.Fprintf(&text, "%s + ROOT + %s, ", starlark.Quote(before+" "), starlark.Quote(after))
		} else {
			text.WriteString(starlark.Quote(item) + ", ")
		}
	}
	return strings.TrimSuffix(text.String(), ", ") + "]"
}

// write writes the cc_library, for a file that has records of the platforms.
func (v variants) write(text *strings.Builder, name string, platforms []string) {
	attrs := map[string]string{}
	var comment string
	var toolchains []string
	for _, condition := range slices.Sorted(maps.Keys(v)) {
		rule := v[condition]
		comment = cmp.Or(comment, rule.Comment)
		for _, attr := range append(slices.Collect(maps.Keys(rule.Lists)), "copts", "hdrs") {
			attrs[attr] = v.listExpression(platforms, attr)
		}
		if rule.Public {
			attrs["visibility"] = list([]string{"//visibility:public"})
		}
		if rule.AlwaysLink {
			attrs["alwayslink"] = "True"
		}
		if rule.Standard != (Standard{}) {
			toolchains = append(toolchains, ":"+rule.Standard.name())
		}
	}
	slices.Sort(toolchains)
	attrs["toolchains"] = listOrNothing("toolchains", slices.Compact(toolchains))
	attrs["include_prefix"] = v.expression(platforms, "None", func(r Rule) string {
		return quoteOrNothing(r.IncludePrefix)
	})
	attrs["strip_include_prefix"] = v.expression(platforms, "None", func(r Rule) string {
		return quoteOrNothing(r.StripIncludePrefix)
	})
	if attrs["srcs"] != "" {
		// As a shared object, a library that hides its symbols would be useless to a cc_test.
		attrs["linkstatic"] = "True"
	}
	attrs["target_compatible_with"] = "SUPPORTED"
	present := slices.DeleteFunc(slices.Clone(platforms), func(platform string) bool { return v[platform].Name == "" })
	if len(present) < len(platforms) {
		attrs["target_compatible_with"] = compatibleWith(platforms, present)
	}

	text.WriteString("\n")
	if comment != "" {
		text.WriteString("# " + strings.Join(strings.Fields(comment), " ") + "\n")
	}
	writeCall(text, "cc_library", name, attrs)
}

// writeCall writes a rule with those of the attributes whose text is not "".
func writeCall(text *strings.Builder, kind, name string, attrs map[string]string) {
	fmt.Fprintf(text, "%s(\nname = %s,\n", kind, starlark.Quote(name))
	for _, attr := range slices.Sorted(maps.Keys(attrs)) {
		if attrs[attr] != "" {
			fmt.Fprintf(text, "%s = %s,\n", attr, attrs[attr])
		}
	}
	text.WriteString(")\n")
}

func quoteOrNothing(text string) string {
	if text == "" {
		return ""
	}
	return starlark.Quote(text)
}

// name returns the name of the standard's language_standard rule, and of its make variable.
func (s Standard) name() string {
	switch {
	case s.Minimum == "":
		return s.Default + "_by_default"
	case s.Default == "":
		return s.Minimum + "_or_later"
	}
	return s.Default + "_by_default_or_later"
}
