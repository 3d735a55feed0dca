package cmakeeval

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// A setting is a variable that has a value only if the user gives it one. Projects let it replace a value of theirs:
//
//	if(ALDER_REF)
//	  set(ref ${ALDER_REF})
//	else()
//	  set(ref v1.0)
//	endif()
//
// With [Project.NoSettings], a condition finds a setting unset. Anywhere else it is still a hole, since a project
// that puts it in a URL must get it from somewhere.

// settings is what tells a setting from a variable that is set out of sight.
type settings struct {
	// setIn lists, for each name, the files that have a set() of it.
	setIn map[string][]string
	// outputs holds the words that were given to a command which is not followed.
	outputs map[string]bool
	// packages counts the calls of find_package for each name, in lower case.
	packages map[string]int
	// settingHoles holds the holes that stand for settings.
	settingHoles map[string]bool
}

func newSettings() settings {
	return settings{map[string][]string{}, map[string]bool{}, map[string]int{}, map[string]bool{}}
}

// These are the first and the last words of the variables that CMake, its modules and toolchain files set.
var (
	builtinPrefixes = strings.Fields(`
		CMAKE PROJECT CPACK CTEST WIN32 WIN64 WINCE WINDOWS UNIX APPLE IOS LINUX BSD ANDROID MSVC MSYS MINGW CYGWIN
		XCODE EMSCRIPTEN WASI QNX QNXNTO BORLAND HAIKU AIX VCPKG ARGN ARGV ARGC`)
	builtinSuffixes = strings.Fields(`
		_FOUND _POPULATED _ADDED _VERSION _SOURCE_DIR _BINARY_DIR _IS_TOP_LEVEL BUILD_TESTING BUILD_SHARED_LIBS`)
)

// isUnsetSetting reports whether a variable that has no value so far is a setting, and is taken to be unset.
func (e *evaluator) isUnsetSetting(name string) bool {
	if !e.NoSettings || !partial.Known(name) {
		return false
	}
	if _, isConstant := e.constants[name]; isConstant || e.outputs[name] || !e.spend(4+len(name)/4+len(e.setIn[name])) {
		return false
	}
	lower := strings.ToLower(name)
	for i, c := range lower {
		if c == '_' && e.packages[lower[:i]] > 0 {
			return false
		}
	}
	firstWord, _, _ := strings.Cut(name, "_")
	return !slices.Contains(builtinPrefixes, firstWord) &&
		!slices.ContainsFunc(builtinSuffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) }) &&
		!slices.ContainsFunc(e.setIn[name], func(file string) bool { return !e.filesRead[file] })
}

// externalText returns the hole for a variable that no file has set. reference is its source text.
func (e *evaluator) externalText(name, reference string) string {
	hole := partial.Hole(reference)
	if e.isUnsetSetting(name) {
		e.settingHoles[hole] = true
	}
	return hole
}

// tested returns a variable as a condition sees it.
func (e *evaluator) tested(name string) value {
	found := e.get(name)
	if found.presence == external && e.isUnsetSetting(name) {
		return value{presence: unset}
	}
	found.text = e.testedText(found.text)
	return found
}

// testedText returns a text as a condition sees it, which is "" for the copy of an unset setting.
func (e *evaluator) testedText(text string) string {
	if e.settingHoles[text] {
		return ""
	}
	return text
}

// targetGuard decides an if(NOT TARGET x) whose first statement adds x. That is an include guard,
// and holds the first time. Any other condition stays undecided.
func (e *evaluator) targetGuard(s *statement) partial.Truth {
	testsTarget := len(s.Args) == 3 && s.Args[0].Text == "NOT" && s.Args[1].Text == "TARGET"
	if !testsTarget || len(s.Body) == 0 || s.Else != nil {
		return maybe
	}
	first := s.Body[0]
	addsTarget := first.Name == "add_library" || first.Name == "add_custom_target"
	name := "guard of the target " + s.Args[2].Text
	if !addsTarget || len(first.Args) == 0 || first.Args[0] != s.Args[2] || e.cached(name).presence == present {
		return maybe
	}
	e.assign(cacheScope, name, textValue("passed"))
	return yes
}

// indexSets adds the variables that a file sets by name to e.setIn.
func (e *evaluator) indexSets(file string, statements []statement) {
	for i := range statements {
		for s := &statements[i]; s != nil; s = s.Else {
			if s.Name == "set" && len(s.Args) > 0 {
				name := s.Args[0].Text
				if files := e.setIn[name]; argAt(files, len(files)-1) != file {
					e.setIn[name] = append(files, file)
				}
			}
			e.indexSets(file, s.Body)
		}
	}
}

// forgetOutputs stands in for a command that is not followed, and may have set any variable among its arguments.
func (e *evaluator) forgetOutputs(args []string) {
	for _, name := range args {
		if e.get(name).presence != external {
			e.forget(name)
		} else if e.NoSettings && cmaketext.IdentifierLength(name) == len(name) {
			e.outputs[name] = true
		}
	}
}
