package targets

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A library follows the user's language standard, unless it fixes one or needs a newer. One configure cannot tell
// which it does, so a second one sets a standard as a user would, and shows which sources take it.

// A standard is what a compile group shows of its language's standard.
type standard struct {
	// name is such as "gnu++17", or "" if the library asks for none.
	name string
	// hasFlag is false if CMake leaves the flag out because the compiler's default will do.
	hasFlag bool
}

// standardOf returns the standard of a group whose target has the compile features.
func standardOf(group probe.CompileGroup, features []string) standard {
	for _, f := range slices.Backward(parseFlags(group.CompileCommandFragments)) {
		if _, name, _ := strings.Cut(f.Name, "="); f.SetsStandard() && name != "" {
			return standard{name: name, hasFlag: true}
		}
	}
	prefix := "gnu"
	if group.Language == "CXX" {
		prefix = "gnu++"
	}
	var newest standard
	for _, feature := range features {
		number, ok := strings.CutPrefix(feature, strings.ToLower(group.Language)+"_std_")
		if asked := (standard{name: prefix + number}); ok && asked.year() > newest.year() {
			newest = asked
		}
	}
	if number := group.LanguageStandard.Standard; number != "" {
		return standard{name: prefix + number}
	}
	return newest
}

// draftYears maps the ends of the names of drafts, and of C's other names, to years. rules/standard.bzl has the same.
var draftYears = map[string]int{
	"0x": 2011, "18": 2017, "1x": 2011, "1y": 2014, "1z": 2017, "2a": 2020, "2b": 2023, "2c": 2026, "2x": 2023,
}

// year returns 2017 for "gnu++17", and 0 for none.
func (s standard) year() int {
	digits := s.name[max(0, len(s.name)-2):]
	year, err := strconv.Atoi(digits)
	switch {
	case err != nil || draftYears[digits] != 0:
		return draftYears[digits]
	case year >= 89:
		return 1900 + year
	}
	return 2000 + year
}

// oldestDefault is the year of the C++ standard of Bazel 7's own toolchain. Later versions have 2017.
const oldestDefault = 2014

// A standardUse is a rule whose sources ask for a standard.
type standardUse struct {
	standard
	rule    string
	library *probe.Library
	// source is one of them.
	source string
}

// sourceID names a source of a library alike in each of the package's builds.
func (t *translator) sourceID(library, source string) string {
	return library + " " + t.tree.savedPath(source)
}

// followingSources returns the sourceID of each source that takes the user's standard.
// It configures the build again, after which the build's files must not be read.
func (t *translator) followingSources() (map[string]bool, error) {
	// The standards must differ from those in use, and CMake 3.24 with GCC 11 has these.
	chosen := map[string]int{"C": 17, "CXX": 20}
	for _, use := range t.standards {
		if isCXX := strings.Contains(use.name, "++"); isCXX && use.year() >= 2020 {
			chosen["CXX"] = 23
		} else if !isCXX && use.year() >= 2017 {
			chosen["C"] = 23
		}
	}
	model, err := t.request.Reconfigure(t.ctx, t.survey,
		"CMAKE_C_STANDARD="+strconv.Itoa(chosen["C"]), "CMAKE_CXX_STANDARD="+strconv.Itoa(chosen["CXX"]))
	if err != nil {
		// A package that refuses another standard has fixed its own.
		return nil, t.ctx.Err()
	}
	following := map[string]bool{}
	for _, library := range t.kept {
		target := model.Targets[compiledTarget(library).Name]
		if target == nil {
			continue
		}
		for _, group := range target.CompileGroups {
			for _, index := range group.SourceIndexes {
				id := t.sourceID(library.Name, filepath.Clean(target.Sources[index].Path))
				following[id] = standardOf(group, nil).year() >= 2000+chosen[group.Language]
			}
		}
	}
	return following, nil
}

// addStandards gives the rules their standards, given the result of followingSources.
func (t *translator) addStandards(following map[string]bool) {
	for _, use := range t.standards {
		rule := &t.rules[slices.IndexFunc(t.rules, func(r buildfile.Rule) bool { return r.Name == use.rule })]
		if !following[t.sourceID(use.library.Name, use.source)] {
			rule.Lists["copts"] = append(rule.Lists["copts"], escape("-std="+use.name))
			continue
		}
		if use.hasFlag {
			rule.Standard.Default = use.name
		}
		if use.year() >= oldestDefault {
			rule.Standard.Minimum = use.name
		}
	}
}
