package probe

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A Survey is a configured build.
type Survey struct {
	*Model
	// Platform is "system-cpu".
	Platform string
	// DefaultStandard is the C++ compiler's own, such as "17".
	DefaultStandard string
	// BuildDir has one folder for each package, named after its repository.
	BuildDir string
	// Libraries are in the order in which they are defined.
	Libraries []*Library
	// Baseline is a probe that links nothing.
	Baseline *Target
}

// A Library is a library target of any of the packages.
type Library struct {
	Name, Repo string
	// Type is STATIC, SHARED, OBJECT or INTERFACE.
	Type string
	// Own says how the library is built, and Probe how a program that links it is.
	Own, Probe *Target
}

// Marker starts the define and the link flag that probes.cmake gives each library.
const Marker = "LOCKSTEP_USES_"

// Marked returns the library that a define or a link flag marks as in use, or nil.
func (s *Survey) Marked(word string) *Library {
	digits, ok := strings.CutPrefix(strings.TrimPrefix(word, "-D"), Marker)
	if index, err := strconv.Atoi(digits); ok && err == nil && index >= 0 && index < len(s.Libraries) {
		return s.Libraries[index]
	}
	return nil
}

var (
	// A platform names a file, a folder and a config_setting.
	platformName = regexp.MustCompile(`^\w+-\w[\w.+-]*$`)
	libraryLine  = regexp.MustCompile(`^(\S+) (STATIC|SHARED|OBJECT|INTERFACE)_LIBRARY (.+)$`)
)

// parseSurvey reads what probes.cmake wrote, parts of which a package or a toolchain file chooses.
func parseSurvey(text string, model *Model, build string) (*Survey, error) {
	damaged := errors.New("its CMake build interferes with lockstep's probe targets; write a BUILD file for build_file=")
	lines := strings.Split(strings.TrimSuffix(strings.ReplaceAll(text, "\r\n", "\n"), "\n"), "\n")
	if !platformName.MatchString(lines[0]) {
		return nil, fmt.Errorf("%q cannot name a platform; set CMAKE_SYSTEM_NAME and CMAKE_SYSTEM_PROCESSOR to plain words in the toolchain file", lines[0])
	}
	s := &Survey{Model: model, Platform: lines[0], BuildDir: build, Baseline: model.Targets["lockstep_probe"]}
	if len(lines) < 2 || s.Baseline == nil {
		return nil, damaged
	}
	s.DefaultStandard = lines[1]
	for i, line := range lines[2:] {
		words, probe := libraryLine.FindStringSubmatch(line), model.Targets[fmt.Sprint("lockstep_probe_", i)]
		if words == nil || probe == nil {
			return nil, damaged
		}
		library := &Library{Repo: words[1], Type: words[2], Name: words[3], Own: model.Targets[words[3]], Probe: probe}
		if library.Own == nil {
			library.Own = &Target{}
		}
		s.Libraries = append(s.Libraries, library)
	}
	return s, nil
}
