package probe

import (
	_ "embed"
	"fmt"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/emit"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

var (
	//go:embed trees.cmake
	treesFile string
	//go:embed probes.cmake
	probesFile string
)

// wrapperHead starts the wrapper's CMakeLists.txt, as a user's would start.
const wrapperHead = `cmake_minimum_required(VERSION 3.24...4.3)
project(lockstep_wrapper C CXX)
include(deps.cmake)
include(trees.cmake)
include(probes.cmake)
set(_lockstep_flag_variables CMAKE_C_FLAGS CMAKE_CXX_FLAGS CMAKE_EXE_LINKER_FLAGS)
string(TOUPPER "_${CMAKE_BUILD_TYPE}" _lockstep_suffix)
list(TRANSFORM _lockstep_flag_variables APPEND "${_lockstep_suffix}" OUTPUT_VARIABLE _lockstep_typed_variables)
foreach(flags IN LISTS _lockstep_flag_variables _lockstep_typed_variables)
  set(_lockstep_${flags} "${${flags}}")
endforeach()
`

// addProject adds a package by its key. The function keeps from the probes what the package sets for its parent.
const addProject = `function(_lockstep_add)
  lockstep_add(%s)
endfunction()
_lockstep_add()
`

// addHeaders adds a package with no CMake build. It takes the repository and the include folder.
const addHeaders = `add_library(%[1]s INTERFACE)
target_include_directories(%[1]s INTERFACE %[2]s)
set_property(GLOBAL PROPERTY "_lockstep_libraries %[1]s" %[1]s)
`

// wrapperTail follows the package. It undoes what that may have changed in the cache, since the probes must show only
// what their targets ask for. It takes the key, and the repository if that has no CMake build.
const wrapperTail = `foreach(flags IN LISTS _lockstep_flag_variables _lockstep_typed_variables)
  set(${flags} "${_lockstep_${flags}}")
endforeach()
foreach(setting IN ITEMS C_STANDARD CXX_STANDARD C_VISIBILITY_PRESET CXX_VISIBILITY_PRESET VISIBILITY_INLINES_HIDDEN)
  unset(CMAKE_${setting} CACHE)
endforeach()
_lockstep_write_judge(%s)
_lockstep_probe_packages(%s)
`

// asTopProject follows the package's own project() where that is the top one, and gives
// it what lockstep_add would. It takes the key.
const asTopProject = `include_guard(GLOBAL)
include("${CMAKE_CURRENT_LIST_DIR}/deps.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/trees.cmake")
set(_lockstep_key %s)
lockstep_add("${_lockstep_key}" DOWNLOAD_ONLY)
set_property(GLOBAL PROPERTY "_lockstep_state ${_lockstep_key}" added)
_lockstep_enter_package()
unset(CMAKE_PROJECT_NAME)
_lockstep_begin_package("${_lockstep_key}")
set(_lockstep_home "${CMAKE_BINARY_DIR}")
`

// writeWrapper writes a project that adds the package with the user's own deps.cmake, and then the probes.
func (r *Request) writeWrapper(dir string) error {
	files := map[string]string{
		"CMakeLists.txt": r.wrapperText(),
		"top.cmake":      fmt.Sprintf(asTopProject, cmaketext.Quote(r.subject().Key)),
		"trees.cmake":    treesFile,
		"probes.cmake":   probesFile,
		"probe.c":        "",
		"probe.cc":       "",
	}
	// The whole runtime takes the place of the project's, since every package hides here.
	for _, file := range append(emit.CMakeFiles(r.Plan), emit.WholeRuntime(), emit.Rules("visible.cmake")[0]) {
		files[file.Path] = string(file.Content)
	}
	return workspace.Disk(dir).Write(files)
}

// wrapperText returns the wrapper's CMakeLists.txt.
func (r *Request) wrapperText() string {
	var text strings.Builder
	text.WriteString(wrapperHead)
	p := r.subject()
	key := cmaketext.Quote(p.Key)
	repoOfHeaders := ""
	if p.CMakeDir != "" {
		fmt.Fprintf(&text, addProject, key)
	} else if p.IncludeDir != "" {
		fmt.Fprintf(&text, addHeaders, p.Repo, cmaketext.Quote(p.IncludeDir))
		repoOfHeaders = p.Repo
	}
	fmt.Fprintf(&text, wrapperTail, key, repoOfHeaders)
	return text.String()
}
