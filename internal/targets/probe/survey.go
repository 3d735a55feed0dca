package probe

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A Survey is all that was found out about a configured build: the File API's model, and what the probes add.
type Survey struct {
	*Model
	// Platform is "system-cpu".
	Platform string
	// BuildDir has one folder for each package, named after its repository.
	BuildDir string
	// Libraries are in the order in which they are defined.
	Libraries []*Library
	// Baseline is a probe that links nothing, so its flags are those that every program gets.
	Baseline *Target
}

// A Library is a library target of any of the packages.
type Library struct {
	Name, Repo string
	// Type is STATIC, SHARED, OBJECT or INTERFACE.
	Type string
	// Own says how the library is built, and Probe how a program that links it is.
	// Neither is nil. Own is empty for a library with no build rules.
	Own, Probe *Target
	// Features, such as "cxx_std_17", are those that it is compiled with, and UserFeatures those that it asks of users.
	Features, UserFeatures []string
	// InstalledIncludes are the include folders of an installed copy, which are mostly relative to its prefix.
	InstalledIncludes []string
}

// UsageMarker starts the define and the link flag that probes.cmake adds to each library's interface.
// The rest of the word is the library's index in Survey.Libraries.
const UsageMarker = "LOCKSTEP_USES_"

// MarkedLibrary returns the library that a define or a link flag marks as in use, or nil.
func (s *Survey) MarkedLibrary(word string) *Library {
	digits, ok := strings.CutPrefix(strings.TrimPrefix(word, "-D"), UsageMarker)
	index, err := strconv.Atoi(digits)
	if ok && err == nil && index >= 0 && index < len(s.Libraries) {
		return s.Libraries[index]
	}
	return nil
}

var (
	// platformName is strict, since a platform names a file, a folder and a config_setting.
	platformName = regexp.MustCompile(`^\w+-\w[\w.+-]*$`)
	// libraryLine captures a library's repository, type and name.
	libraryLine = regexp.MustCompile(`^(\S+) (STATIC|SHARED|OBJECT|INTERFACE)_LIBRARY (.+)$`)
)

// parseSurvey reads what probes.cmake wrote: the platform, and a line for each library.
// A library's installed include folders follow it, each after a tab.
// It checks every line, since a package or a toolchain file chooses parts of them.
func parseSurvey(text string, model *Model, build string) (*Survey, error) {
	damaged := errors.New("its CMake build interferes with lockstep's probe targets; write a BUILD file for build_file=")
	lines := strings.Split(strings.TrimSuffix(strings.ReplaceAll(text, "\r\n", "\n"), "\n"), "\n")
	if !platformName.MatchString(lines[0]) {
		return nil, fmt.Errorf("%q cannot name a platform; "+
			"set CMAKE_SYSTEM_NAME and CMAKE_SYSTEM_PROCESSOR to plain words in the toolchain file", lines[0])
	}
	s := &Survey{Model: model, Platform: lines[0], BuildDir: build, Baseline: model.Targets["lockstep_probe"]}
	if s.Baseline == nil {
		return nil, damaged
	}
	features := featureLists(model)
	for _, line := range lines[1:] {
		if dir, ok := strings.CutPrefix(line, "\t"); ok && len(s.Libraries) > 0 {
			library := s.Libraries[len(s.Libraries)-1]
			library.InstalledIncludes = append(library.InstalledIncludes, dir)
			continue
		}
		words := libraryLine.FindStringSubmatch(line)
		probe := model.Targets[fmt.Sprint("lockstep_probe_", len(s.Libraries))]
		if words == nil || probe == nil {
			return nil, damaged
		}
		s.Libraries = append(s.Libraries, &Library{
			Repo:  words[1],
			Type:  words[2],
			Name:  words[3],
			Own:   cmp.Or(model.Targets[words[3]], &Target{}),
			Probe: probe,

			Features:     features[fmt.Sprint("COMPILE_FEATURES_", len(s.Libraries))],
			UserFeatures: features[fmt.Sprint("INTERFACE_COMPILE_FEATURES_", len(s.Libraries))],
		})
	}
	return s, nil
}

// featureLists returns the lists that probes.cmake has put in the defines of one target, by their names.
func featureLists(model *Model) map[string][]string {
	lists := map[string][]string{}
	for _, group := range cmp.Or(model.Targets["lockstep_features"], &Target{}).CompileGroups {
		for _, define := range group.Defines {
			name, value, _ := strings.Cut(define.Define, "=")
			lists[name] = strings.Split(value, "+")
		}
	}
	return lists
}
