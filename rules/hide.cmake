# Hides what is installed from a package that has targets for Bazel, so that every machine configures it as
# `lockstep targets` did. visible.cmake says what stays. This file deals with find_package, and find.cmake,
# pkgconfig.cmake and checks.cmake with the other searches. enclose.cmake sets a package up, and results.cmake and
# switches.cmake keep the cache apart.
#
# A find module runs as usual, and finds nothing. So one for a program or for a part of the toolchain still works.
#
# In a package's code, _lockstep_inside is its key, and _lockstep_hiding is true if it hides. Then _lockstep_finds
# lists the calls of find_package that are running, and _lockstep_find_is_open is true if one of them may see all.

# Sets <out> to whether a package's settings allow any of the names.
function(_lockstep_allows out key)
  set(${out} FALSE PARENT_SCOPE)
  _lockstep_allowed_stems(allowed implied "${key}")
  foreach(name IN LISTS ARGN)
    _lockstep_is_allowed(is_allowed "${name}" "${allowed}" "${implied}")
    if(is_allowed)
      set(${out} TRUE PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

# Allows the running package the names of headers or libraries that belong to one that it is allowed.
function(_lockstep_imply)
  foreach(name IN LISTS ARGN)
    _lockstep_stem(stem "${name}")
    set_property(GLOBAL APPEND PROPERTY "_lockstep_implied ${_lockstep_inside}" "${stem}")
  endforeach()
endfunction()

# Sets <out> to whether a package's find_package may see all: for a name that is allowed, or that the manifest answers.
function(_lockstep_may_find out key name)
  _lockstep_allows(may_find "${key}" "${name}")
  _lockstep_keys_named(keys "${name}")
  foreach(other IN LISTS keys)
    _lockstep_pick_tree(tree "${other}")
    _lockstep_is_withheld(is_withheld "${key}" "${other}")
    if(NOT tree STREQUAL "" AND NOT is_withheld)
      set(may_find TRUE)
    endif()
  endforeach()
  set(${out} ${may_find} PARENT_SCOPE)
endfunction()

# Notes, for `lockstep targets`, that the running package did not get something. Within a find_package, it is that.
function(_lockstep_note_hidden kind name)
  if(NOT "${_lockstep_finds}" STREQUAL "")
    set(kind package)
    list(GET _lockstep_finds 0 name)
  endif()
  get_property(noted GLOBAL PROPERTY "_lockstep_noted ${_lockstep_inside} ${kind} ${name}")
  if(NOT noted)
    set_property(GLOBAL PROPERTY "_lockstep_noted ${_lockstep_inside} ${kind} ${name}" TRUE)
    _lockstep_hidden_log(log "${_lockstep_inside}")
    file(APPEND "${log}" "${kind} ${name}\n")
  endif()
endfunction()

# Sets <out> to the file with a line for each of those: its kind and its name. "installed" follows if that is why it is
# noted, and "checked" if it may be some other system's, and not worth telling of.
function(_lockstep_hidden_log out key)
  _lockstep_get(folder "${key}" FOLDER)
  set(${out} "${CMAKE_BINARY_DIR}/.lockstep/hidden/${folder}" PARENT_SCOPE)
endfunction()

# Keeps find_package's search for a package config to the bundled packages' folders, by making them its roots.
# find_package sets the variable as it starts, and gives it its earlier value, if any, as it ends.
function(_lockstep_on_hidden_package variable access name)
  if(NOT _lockstep_hiding OR access MATCHES "READ")
    return()
  endif()
  if("${_lockstep_finds}" STREQUAL "")
    set(_lockstep_roots "${CMAKE_FIND_ROOT_PATH}")
    set(_lockstep_roots "${_lockstep_roots}" PARENT_SCOPE)
  endif()
  _lockstep_running_finds(finds "${access}" "${name}")
  set(open FALSE)
  foreach(running IN LISTS finds)
    if(NOT open)
      _lockstep_may_find(open "${_lockstep_inside}" "${running}")
    endif()
  endforeach()

  set(roots "${_lockstep_roots}")
  if(open AND (roots OR CMAKE_SYSROOT) AND NOT _lockstep_root_mode STREQUAL "ONLY")
    list(APPEND roots /)
  elseif(NOT open AND NOT finds STREQUAL "")
    _lockstep_bundled_folders(roots)
    _lockstep_watch_once("${name}_CONFIG" _lockstep_on_hidden_config)
    if(NOT name IN_LIST _lockstep_finds)
      _lockstep_forget_earlier_search()
    endif()
  endif()
  set(CMAKE_FIND_ROOT_PATH "${roots}" PARENT_SCOPE)
  set(_lockstep_finds "${finds}" PARENT_SCOPE)
  set(_lockstep_find_is_open ${open} PARENT_SCOPE)
endfunction()

# Sets <out> to the new value of _lockstep_finds, once CMAKE_FIND_PACKAGE_NAME has changed to <name>.
function(_lockstep_running_finds out access name)
  list(FIND _lockstep_finds "${name}" index)
  if(access MATCHES "REMOVED" OR name STREQUAL "")
    set(finds "")
  elseif(index EQUAL -1)
    set(finds ${_lockstep_finds} "${name}")
  else()
    math(EXPR length "${index} + 1")
    list(SUBLIST _lockstep_finds 0 ${length} finds)
  endif()
  set(${out} "${finds}" PARENT_SCOPE)
endfunction()

# Takes from the calling function's parent what the project's own search for `name` has left. Many modules trust it.
macro(_lockstep_forget_earlier_search)
  string(TOUPPER "${name}" upper)
  string(REGEX REPLACE "[^A-Za-z0-9_|-]" "." prefixes "${name}|${upper}")
  get_cmake_property(cached CACHE_VARIABLES)
  string(REGEX MATCHALL ";_?(${prefixes})_[A-Za-z0-9_]*(INCLUDE|LIB)[A-Za-z0-9_]*" results ";${cached}")
  foreach(suffix IN ITEMS DIR INCLUDE_DIR INCLUDE_DIRS LIBRARY LIBRARIES)
    list(APPEND results "${name}_${suffix}" "${upper}_${suffix}")
  endforeach()
  foreach(result IN LISTS results)
    if("${${result}}" MATCHES "/" AND NOT result IN_LIST _lockstep_set_options)
      _lockstep_is_outside(outside "${${result}}")
      cmake_path(GET "${result}" FILENAME file)
      _lockstep_is_toolchain_part(is_own library "${file}" "${${result}}")
      if(outside AND NOT is_own)
        _lockstep_set_aside("${result}")
        unset("${result}" PARENT_SCOPE)
      endif()
    endif()
  endforeach()
endmacro()

# Runs when find_package has searched for a package config. NO_CMAKE_FIND_ROOT_PATH takes it past the roots.
function(_lockstep_on_hidden_config variable access file)
  set(name "${CMAKE_FIND_PACKAGE_NAME}")
  if(NOT _lockstep_hiding OR _lockstep_find_is_open OR access MATCHES "READ" OR NOT variable STREQUAL "${name}_CONFIG")
    return()
  endif()
  _lockstep_is_outside(outside "${file}")
  cmake_path(IS_PREFIX CMAKE_FIND_PACKAGE_REDIRECTS_DIR "${file}" NORMALIZE redirected)
  if(access MATCHES "REMOVED")
    _lockstep_note_hidden(package "${name}")
  elseif(outside AND NOT redirected AND NOT CMAKE_SYSROOT)
    message(FATAL_ERROR "lockstep: ${_lockstep_inside}: find_package(${name}) has taken ${file}, which another machine "
      "may lack. Give the package system_library=${name}, or option=\"CMAKE_DISABLE_FIND_PACKAGE_${name} ON\".")
  endif()
endfunction()
