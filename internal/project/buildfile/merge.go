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

// mergedHead starts a merged BUILD file. It takes the names of the platforms.
const mergedHead = `# Made by "lockstep targets" from the package's CMake build, on: %s.
# Run it again to update this file. It keeps each rule, attribute and list item that you mark with "# keep".

load("@rules_cc//cc:defs.bzl", "cc_library")
`

// FromRecords merges the records of one repository into a BUILD file, in which key names the package in messages.
// It carries over what is marked "# keep" in the old file, which may be nil.
func FromRecords(key, repo string, records []*Record, old *build.File) ([]byte, error) {
	var platforms, names []string
	variants := map[string]map[string]Rule{} // by name, and then by platform
	mainLabels := map[string]string{}
	for _, record := range records {
		platforms = append(platforms, record.Platform)
		mainLabels[record.Platform] = starlark.Quote(":" + record.Main)
		for _, rule := range record.Rules {
			if variants[rule.Name] == nil {
				names = append(names, rule.Name)
				variants[rule.Name] = map[string]Rule{}
			}
			variants[rule.Name][record.Platform] = rule
		}
	}

	var text strings.Builder
	fmt.Fprintf(&text, mergedHead, strings.Join(platforms, ", "))
	for _, platform := range platforms {
		system, cpu, _ := strings.Cut(platform, "-")
		system = strings.Replace(system, "mingw", "windows", 1)
		constraints := []string{"@platforms//cpu:" + cpu, "@platforms//os:" + system}
		fmt.Fprintf(&text, "\nconfig_setting(\nname = %q,\nconstraint_values = %s,\n)\n", platform, list(constraints))
	}
	noMatch := fmt.Sprintf("%s has targets only for %s. Run `lockstep targets %[1]s` for this platform too.",
		key, strings.Join(platforms, " and "))
	fmt.Fprintf(&text, "\nNO_MATCH = %s\n\nSUPPORTED = %s\n",
		starlark.Quote(noMatch), compatibleWith(platforms, platforms))
	if variants[repo] == nil {
		fmt.Fprintf(&text, "\nalias(\nname = %q,\nactual = %s,\n%s\n)\n", repo, selectIfNeeded(mainLabels, ""), public)
	}
	for _, name := range names {
		writeRule(&text, name, variants[name], platforms)
	}

	file, err := build.ParseBuild(repo+".BUILD", []byte(text.String()))
	if err != nil {
		return nil, err
	}
	if old != nil {
		keepEdits(file, old)
		// Parsing again gives the kept comments positions that fit the new file.
		file, err = build.ParseBuild(file.Path, build.Format(file))
		if err != nil {
			return nil, err
		}
	}
	return build.Format(file), nil
}

// writeRule writes one cc_library from its variants, which are keyed by those of the platforms that have it.
func writeRule(text *strings.Builder, name string, variants map[string]Rule, platforms []string) {
	present := slices.Sorted(maps.Keys(variants))
	onAllPlatforms := len(present) == len(platforms)
	attrs := map[string]map[string]string{} // by name, and then by platform
	var comment string
	var isPublic, alwaysLink bool
	for _, platform := range present {
		rule := variants[platform]
		comment = cmp.Or(comment, rule.Comment)
		isPublic = isPublic || rule.Public
		alwaysLink = alwaysLink || rule.AlwaysLink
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
		for _, platform := range present {
			values[platform] = cmp.Or(values[platform], empty)
		}
		// A platform that lacks the rule still needs a value, before Bazel finds the rule incompatible.
		otherwise := empty
		if onAllPlatforms {
			otherwise = ""
		}
		fmt.Fprintf(text, "%s = %s,\n", attr, selectIfNeeded(values, otherwise))
	}
	if attrs["srcs"] != nil {
		// As a shared object, a library that hides its symbols would be useless to a cc_test.
		text.WriteString("linkstatic = True,\n")
	}
	if alwaysLink {
		text.WriteString("alwayslink = True,\n")
	}
	compatible := "SUPPORTED"
	if !onAllPlatforms {
		compatible = compatibleWith(platforms, present)
	}
	fmt.Fprintf(text, "target_compatible_with = %s,\n", compatible)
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
		if listed := attrs["hdrs"]; listed != "" {
			glob = listed + " + " + glob
		}
		attrs["hdrs"] = glob
	}
	if rule.StripIncludePrefix != "" {
		attrs["strip_include_prefix"] = starlark.Quote(rule.StripIncludePrefix)
	}
	if rule.IncludePrefix != "" {
		attrs["include_prefix"] = starlark.Quote(rule.IncludePrefix)
	}
	return attrs
}

// compatibleWith returns a target_compatible_with for a rule that only the present ones of the platforms have.
// It fails with a message on an unknown platform, where an incompatible target would be skipped in silence.
func compatibleWith(platforms, present []string) string {
	values := map[string]string{}
	for _, platform := range platforms {
		values[platform] = `["@platforms//:incompatible"]`
		if slices.Contains(present, platform) {
			values[platform] = "[]"
		}
	}
	return selectByPlatform(values, "")
}
