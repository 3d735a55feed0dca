// Package buildfile writes the BUILD files that lockstep gives to fetched trees,
// and reads the records from which "lockstep targets" makes them.
//
// There is one record for each package and platform. A package's folder in the
// output folder, targets/<repository>, holds:
//
//	<repository>.BUILD   all the records, merged, with the user's kept edits
//	<platform>.json      a record
//	<platform>/          the files that the configure step made there
package buildfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

const head = `# Made by "lockstep targets" from the package's CMake build, on: %s.
# Run it again to update this file. It keeps each rule, attribute and list item that you mark with "# keep".

load("@rules_cc//cc:defs.bzl", "cc_library")
`

const public = `visibility = ["//visibility:public"],`

// FromRecords merges the records of one repository into a BUILD file, and
// carries over what is marked "# keep" in the old one, which may be nil.
func FromRecords(key, repo string, records []*Record, old *build.File) ([]byte, error) {
	var text strings.Builder
	var platforms, names []string
	byName := map[string]map[string]Rule{}
	mains := map[string]string{}
	for _, record := range records {
		platforms, mains[record.Platform] = append(platforms, record.Platform), starlark.Quote(":"+record.Main)
		for _, rule := range record.Rules {
			if byName[rule.Name] == nil {
				names, byName[rule.Name] = append(names, rule.Name), map[string]Rule{}
			}
			byName[rule.Name][record.Platform] = rule
		}
	}
	fmt.Fprintf(&text, head, strings.Join(platforms, ", "))
	for _, platform := range platforms {
		system, cpu, _ := strings.Cut(platform, "-")
		constraints := []string{"@platforms//cpu:" + cpu, "@platforms//os:" + strings.Replace(system, "mingw", "windows", 1)}
		fmt.Fprintf(&text, "\nconfig_setting(\nname = %q,\nconstraint_values = %s,\n)\n", platform, list(constraints))
	}
	fmt.Fprintf(&text, "\nNO_MATCH = %s\n", starlark.Quote(fmt.Sprintf(
		"%s has targets only for %s. Run `lockstep targets %[1]s` for this platform too.", key, strings.Join(platforms, " and "))))
	fmt.Fprintf(&text, "\nSUPPORTED = %s\n", supported(platforms, platforms))

	if byName[repo] == nil {
		fmt.Fprintf(&text, "\nalias(\nname = %q,\nactual = %s,\n%s\n)\n", repo, choose(mains, ""), public)
	}
	for _, name := range names {
		writeRule(&text, name, byName[name], platforms)
	}

	file, err := build.ParseBuild(repo+".BUILD", []byte(text.String()))
	if err != nil {
		return nil, err
	}
	if old != nil {
		keep(file, old)
		// Parsing again gives the kept comments positions that fit the new file.
		if file, err = build.ParseBuild(file.Path, build.Format(file)); err != nil {
			return nil, err
		}
	}
	return build.Format(file), nil
}

func writeRule(text *strings.Builder, name string, rules map[string]Rule, platforms []string) {
	attrs := map[string]map[string]string{}
	comment, isPublic, alwaysLink := "", false, false
	for _, platform := range slices.Sorted(maps.Keys(rules)) {
		rule := rules[platform]
		comment, isPublic, alwaysLink = cmp.Or(comment, rule.Comment), isPublic || rule.Public, alwaysLink || rule.AlwaysLink
		for attr, value := range attributes(rule) {
			if attrs[attr] == nil {
				attrs[attr] = map[string]string{}
			}
			attrs[attr][platform] = value
		}
	}

	text.WriteString("\n")
	if comment != "" {
		text.WriteString("# " + strings.Join(strings.Fields(comment), " ") + "\n")
	}
	fmt.Fprintf(text, "cc_library(\nname = %s,\n", starlark.Quote(name))
	for _, attr := range slices.Sorted(maps.Keys(attrs)) {
		empty := "[]"
		if strings.HasSuffix(attr, "_prefix") {
			empty = "None"
		}
		values := attrs[attr]
		for platform := range rules {
			values[platform] = cmp.Or(values[platform], empty)
		}
		if len(rules) == len(platforms) {
			empty = ""
		}
		fmt.Fprintf(text, "%s = %s,\n", attr, choose(values, empty))
	}
	if attrs["srcs"] != nil {
		// As a shared object, a library that hides its symbols would be useless to a cc_test.
		text.WriteString("linkstatic = True,\n")
	}
	if alwaysLink {
		text.WriteString("alwayslink = True,\n")
	}
	if len(rules) < len(platforms) {
		fmt.Fprintf(text, "target_compatible_with = %s,\n", supported(platforms, slices.Collect(maps.Keys(rules))))
	} else {
		text.WriteString("target_compatible_with = SUPPORTED,\n")
	}
	if isPublic {
		text.WriteString(public + "\n")
	}
	text.WriteString(")\n")
}

// attributes returns the Starlark text of each attribute that may differ between platforms.
func attributes(rule Rule) map[string]string {
	attrs := map[string]string{}
	for name, values := range rule.Lists {
		attrs[name] = list(values)
	}
	if len(rule.Globs) > 0 {
		glob := "glob(" + list(rule.Globs) + ")"
		if len(rule.Excluded) > 0 {
			glob = "glob(\n" + list(rule.Globs) + ",\nexclude = " + list(rule.Excluded) + ",\n)"
		}
		attrs["hdrs"] = strings.TrimPrefix(attrs["hdrs"]+" + "+glob, " + ")
	}
	for name, value := range map[string]string{"strip_include_prefix": rule.StripIncludePrefix, "include_prefix": rule.IncludePrefix} {
		if value != "" {
			attrs[name] = starlark.Quote(value)
		}
	}
	return attrs
}

func list(values []string) string {
	quoted := make([]string, len(values))
	for i, value := range values {
		quoted[i] = starlark.Quote(value)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// choose returns the one value of all platforms, or else a select(), with a default if one is given.
func choose(values map[string]string, otherwise string) string {
	if distinct := slices.Compact(slices.Sorted(maps.Values(values))); len(distinct) == 1 {
		return distinct[0]
	}
	return selection(values, otherwise)
}

func selection(values map[string]string, otherwise string) string {
	var text strings.Builder
	for _, platform := range slices.Sorted(maps.Keys(values)) {
		fmt.Fprintf(&text, "%q: %s,\n", ":"+platform, values[platform])
	}
	if otherwise != "" {
		return "select({\n" + text.String() + `"//conditions:default": ` + otherwise + ",\n})"
	}
	return "select(\n{\n" + text.String() + "},\nno_match_error = NO_MATCH,\n)"
}

// supported returns a target_compatible_with that fails aloud on an unknown
// platform, where an incompatible target would be skipped in silence.
func supported(platforms, present []string) string {
	values := map[string]string{}
	for _, platform := range platforms {
		values[platform] = `["@platforms//:incompatible"]`
		if slices.Contains(present, platform) {
			values[platform] = "[]"
		}
	}
	return selection(values, "")
}
