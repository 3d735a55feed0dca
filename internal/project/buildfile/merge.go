package buildfile

import (
	"fmt"
	"path"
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
	rules := map[string]variants{}
	mainLabels := map[string]string{}
	for _, record := range records {
		platforms = append(platforms, record.Platform)
		mainLabels[record.Platform] = starlark.Quote(":" + record.Main)
		for _, rule := range record.Rules {
			if rules[rule.Name] == nil {
				names = append(names, rule.Name)
				rules[rule.Name] = variants{}
			}
			rules[rule.Name].add(record.Platform, rule)
		}
	}

	var body strings.Builder
	if rules[repo] == nil {
		fmt.Fprintf(&body, "\nalias(\nname = %q,\nactual = %s,\n%s\n)\n", repo, selectIfNeeded(mainLabels, ""), public)
	}
	for _, name := range names {
		rules[name].write(&body, name, platforms)
	}
	text := preamble(key, platforms, standardsOf(records), body.String()) + body.String()

	file, err := build.ParseBuild(repo+".BUILD", []byte(text))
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

// preamble returns the start of a merged file, which defines whatever the rules of its body refer to.
func preamble(key string, platforms []string, standards []Standard, body string) string {
	var text strings.Builder
	fmt.Fprintf(&text, mergedHead, strings.Join(platforms, ", "))
	if len(standards) > 0 {
		fmt.Fprintf(&text, "load(%q, \"language_standard\")\n", "//:"+path.Join(InTreeFolder, StandardFile))
	}
	for _, platform := range platforms {
		system, cpu, _ := strings.Cut(platform, "-")
		system = strings.Replace(system, "mingw", "windows", 1)
		attrs := map[string]string{"constraint_values": list([]string{"@platforms//cpu:" + cpu, "@platforms//os:" + system})}
		text.WriteString("\n")
		writeCall(&text, "config_setting", platform, attrs)
		if strings.Contains(body, starlark.Quote(":"+platform+optSuffix)) {
			attrs["values"] = `{"compilation_mode": "opt"}`
			text.WriteString("\n# This mode gets CMake's Release build, and the others its Debug build.\n")
			writeCall(&text, "config_setting", platform+optSuffix, attrs)
		}
	}
	noMatch := fmt.Sprintf("%s has targets only for %s. Run `lockstep targets %[1]s` for this platform too.",
		key, strings.Join(platforms, " and "))
	fmt.Fprintf(&text, "\nNO_MATCH = %s\n\nSUPPORTED = %s\n",
		starlark.Quote(noMatch), compatibleWith(platforms, platforms))
	if strings.Contains(body, " + ROOT + ") {
		text.WriteString("\nROOT = package_relative_label(\":BUILD.bazel\").workspace_root\n")
	}
	for _, standard := range standards {
		text.WriteString("\n")
		writeCall(&text, "language_standard", standard.name(),
			map[string]string{"default": quoteOrNothing(standard.Default), "minimum": quoteOrNothing(standard.Minimum)})
	}
	return text.String()
}

// standardsOf returns the standards of the records' rules, each once.
func standardsOf(records []*Record) []Standard {
	var standards []Standard
	for _, record := range records {
		for _, rule := range record.Rules {
			if rule.Standard != (Standard{}) && !slices.Contains(standards, rule.Standard) {
				standards = append(standards, rule.Standard)
			}
		}
	}
	return standards
}

// NeedsStandardFile reports whether the file that is merged from the records loads [StandardFile].
func NeedsStandardFile(records []*Record) bool { return len(standardsOf(records)) > 0 }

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
