package probe

import (
	_ "embed"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/emit"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

var (
	//go:embed provider.cmake
	providerFile string
	//go:embed probes.cmake
	probesFile string
)

// wrapperHead starts the wrapper's CMakeLists.txt.
const wrapperHead = `cmake_minimum_required(VERSION 3.24...4.3)
project(lockstep_wrapper C CXX)
include(FetchContent)
include(choose.cmake)
include(probes.cmake)
# These fail for a library that links another package's target, which is in no export set here.
function(export)
endfunction()
function(install kind)
  if(NOT kind STREQUAL "EXPORT")
    _install(${ARGV})
  endif()
endfunction()
foreach(policy IN ITEMS CMP0077 CMP0126 CMP0135 CMP0150)
  set(CMAKE_POLICY_DEFAULT_${policy} NEW)
endforeach()
foreach(flags IN ITEMS CMAKE_C_FLAGS CMAKE_CXX_FLAGS CMAKE_EXE_LINKER_FLAGS)
  set(_lockstep_${flags} "${${flags}}")
endforeach()
`

// addHeaders adds a package with no CMake build. It takes the library's name and its include folders.
const addHeaders = `add_library(%[1]s INTERFACE)
target_include_directories(%[1]s INTERFACE %[2]s)
`

// addProject adds a package's own CMake build, in a function so that its options reach no other package.
// It takes the repository, the lines that set the options, and the folder.
const addProject = `function(_lockstep_add)
set(_lockstep_adding %[1]s)
%[2]sadd_subdirectory(%[3]s %[1]s)
endfunction()
_lockstep_add()
_lockstep_libraries(_lockstep_found %[3]s)
`

// wrapperTail follows the packages. It undoes what they may have changed
// in the cache, since the probes must show only what their targets ask for.
const wrapperTail = `foreach(flags IN ITEMS CMAKE_C_FLAGS CMAKE_CXX_FLAGS CMAKE_EXE_LINKER_FLAGS)
  set(${flags} "${_lockstep_${flags}}")
endforeach()
unset(CMAKE_C_STANDARD CACHE)
unset(CMAKE_CXX_STANDARD CACHE)
`

// writeWrapper writes a project that adds the packages as lockstep_add would, and then the probes.
func (r Request) writeWrapper(dir string) error {
	return workspace.Disk(dir).Write(map[string]string{
		"CMakeLists.txt": r.wrapperText(),
		"provider.cmake": providerFile,
		"probes.cmake":   probesFile,
		"choose.cmake":   string(emit.Rules("choose.cmake")[0].Content),
		"probe.c":        "",
		"probe.cc":       "",
	})
}

// wrapperText returns the wrapper's CMakeLists.txt.
func (r Request) wrapperText() string {
	quote := cmaketext.Quote
	var text strings.Builder
	text.WriteString(wrapperHead)
	// provider.cmake and probes.cmake read these properties.
	set := func(property, key, value string) {
		fmt.Fprintf(&text, "set_property(GLOBAL PROPERTY %s %s)\n", quote("_lockstep_"+property+" "+key), value)
	}
	for _, name := range slices.Sorted(maps.Keys(r.Names)) {
		set("named", name, quote(r.Names[name]))
	}
	var repos []string
	for _, p := range r.Packages {
		repos = append(repos, p.Repo)
		includes := quote(strings.Join(p.Includes, ";"))
		if p.CMakeDir == "" {
			fmt.Fprintf(&text, addHeaders, p.Main, includes)
			set("libraries", p.Repo, p.Main)
		} else {
			var options string
			for _, option := range p.Options {
				name, value := splitOption(option)
				options += fmt.Sprintf("set(%s %s)\n", quote(name), quote(value))
			}
			fmt.Fprintf(&text, addProject, p.Repo, options, quote(p.CMakeDir))
			set("libraries", p.Repo, `"${_lockstep_found}"`)
		}
		set("source", p.Repo, quote(p.Dir))
		set("main", p.Repo, quote(p.Main))
		set("includes", p.Repo, includes)
		set("version", p.Repo, quote(p.Version))
		for _, namespace := range p.Namespaces {
			fmt.Fprintf(&text, "_lockstep_offer(%s %s)\n", quote(namespace), p.Repo)
		}
	}
	fmt.Fprintf(&text, "%s_lockstep_add_probes(%s)\n", wrapperTail, strings.Join(repos, " "))
	return text.String()
}

// splitOption splits a manifest's "NAME VALUE". A name alone is ON.
func splitOption(option string) (name, value string) {
	name, value, found := strings.Cut(strings.TrimLeft(option, " "), " ")
	if !found {
		return name, "ON"
	}
	return name, strings.TrimSpace(value)
}
