# Answers pkg_check_modules and pkg_search_module for a package that hides what is installed. See hide.cmake.

# FindPkgConfig sets this variable to each module before it asks for it. A hidden one gets a name that nothing has.
function(_lockstep_on_pkg_config _lockstep_variable _lockstep_access _lockstep_module)
  if(NOT _lockstep_hiding OR NOT _lockstep_access MATCHES "MODIFIED" OR _lockstep_module MATCHES "-by-lockstep$")
    return()
  endif()
  _lockstep_allows(_lockstep_allowed "${_lockstep_inside}" "${_lockstep_module}")
  _lockstep_key_like(_lockstep_key "${_lockstep_module}")
  if(NOT _lockstep_key STREQUAL "" AND "${_lockstep_finds}" STREQUAL "")
    _lockstep_answer("pkg_check_modules(${_lockstep_module})" targets)
    if(_lockstep_origin STREQUAL "bundled")
      _lockstep_write_pkg_config("${_lockstep_module}" "${_lockstep_key}")
    else()
      _lockstep_imply_pkg_config("${_lockstep_module}")
    endif()
  elseif(_lockstep_allowed OR _lockstep_find_is_open)
    _lockstep_imply_pkg_config("${_lockstep_module}")
  else()
    _lockstep_note_hidden(package "${_lockstep_module}")
    set("${_lockstep_variable}" "${_lockstep_module}-is-hidden-by-lockstep" PARENT_SCOPE)
  endif()
endfunction()

# Allows the running package the libraries of a module.
function(_lockstep_imply_pkg_config module)
  execute_process(COMMAND ${PKG_CONFIG_EXECUTABLE} ${PKG_CONFIG_ARGN} --static --libs-only-l "${module}"
    OUTPUT_VARIABLE flags ERROR_QUIET)
  string(REGEX MATCHALL " -l[^ \n]+" libraries " ${flags}")
  list(TRANSFORM libraries REPLACE "^ -l" "")
  _lockstep_imply(${libraries})
endfunction()

# Sets <out> to the folder that comes first in PKG_CONFIG_PATH while a package hides.
function(_lockstep_pkg_config_folder out)
  set(${out} "${CMAKE_BINARY_DIR}/.lockstep/hidden/.pc" PARENT_SCOPE)
endfunction()

# Describes a bundled package as a module. The name of its library is that of a target, which CMake then links.
function(_lockstep_write_pkg_config module key)
  _lockstep_version(version "${key}")
  _lockstep_main_target(target "${key}")
  _lockstep_include_dirs(flags "${key}" "${target}")
  list(TRANSFORM flags REPLACE "[ \"'#\\]" "\\\\\\0")
  list(TRANSFORM flags PREPEND -I)
  list(JOIN flags " " flags)
  list(TRANSFORM target PREPEND -l)
  _lockstep_pkg_config_folder(folder)
  file(WRITE "${folder}/${module}.pc"
    "Name: ${module}\nDescription: bundled\nVersion: ${version}\nCflags: ${flags}\nLibs: ${target}\n")
endfunction()
