package probe

import (
	_ "embed"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/emit"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
)

var (
	//go:embed provider.cmake
	providerFile string
	//go:embed probes.cmake
	probesFile string
)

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

// A package may change these in the cache, and the probes must show only what its targets ask for.
const wrapperTail = `foreach(flags IN ITEMS CMAKE_C_FLAGS CMAKE_CXX_FLAGS CMAKE_EXE_LINKER_FLAGS)
  set(${flags} "${_lockstep_${flags}}")
endforeach()
unset(CMAKE_C_STANDARD CACHE)
unset(CMAKE_CXX_STANDARD CACHE)
`

// writeWrapper writes a project that adds the packages as lockstep_add would.
func (r Request) writeWrapper(dir string) error {
	q := cmaketext.Quote
	var lists strings.Builder
	lists.WriteString(wrapperHead)
	set := func(property, repo, value string) {
		fmt.Fprintf(&lists, "set_property(GLOBAL PROPERTY %s %s)\n", q("_lockstep_"+property+" "+repo), value)
	}
	for _, name := range slices.Sorted(maps.Keys(r.Names)) {
		set("named", name, q(r.Names[name]))
	}
	var repos []string
	for _, p := range r.Packages {
		repos = append(repos, p.Repo)
		if p.CMakeDir == "" {
			fmt.Fprintf(&lists, "add_library(%s INTERFACE)\ntarget_include_directories(%[1]s INTERFACE %s)\n", p.Main, q(strings.Join(p.Includes, ";")))
			set("libraries", p.Repo, p.Main)
		} else {
			fmt.Fprintf(&lists, "function(_lockstep_add)\nset(_lockstep_adding %s)\n", p.Repo)
			for _, option := range p.Options {
				name, value := splitOption(option)
				fmt.Fprintf(&lists, "set(%s %s)\n", q(name), q(value))
			}
			fmt.Fprintf(&lists, "add_subdirectory(%s %s)\nendfunction()\n_lockstep_add()\n_lockstep_libraries(_lockstep_found %[1]s)\n", q(p.CMakeDir), p.Repo)
			set("libraries", p.Repo, `"${_lockstep_found}"`)
		}
		set("source", p.Repo, q(p.Dir))
		set("main", p.Repo, q(p.Main))
		set("includes", p.Repo, q(strings.Join(p.Includes, ";")))
		set("version", p.Repo, q(p.Version))
		for _, name := range p.OfferAs {
			fmt.Fprintf(&lists, "_lockstep_offer(%s %s)\n", q(name), p.Repo)
		}
	}
	fmt.Fprintf(&lists, "%s_lockstep_add_probes(%s)\n", wrapperTail, strings.Join(repos, " "))

	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for name, text := range map[string]string{
		"CMakeLists.txt": lists.String(), "provider.cmake": providerFile, "probes.cmake": probesFile,
		"choose.cmake": string(emit.Rules("choose.cmake")[0].Content), "probe.c": "", "probe.cc": "",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			return err
		}
	}
	return nil
}

func splitOption(option string) (name, value string) {
	name, value, found := strings.Cut(strings.TrimLeft(option, " "), " ")
	if !found {
		return name, "ON"
	}
	return name, strings.TrimSpace(value)
}
