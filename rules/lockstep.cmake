# Defines lockstep_add(). deps.cmake includes this file, and declares the packages.

get_property(_lockstep_loaded GLOBAL PROPERTY _lockstep_loaded)
if(_lockstep_loaded)
  return()
endif()
set_property(GLOBAL PROPERTY _lockstep_loaded TRUE)

if(CMAKE_VERSION VERSION_LESS 3.24)
  message(FATAL_ERROR "lockstep: CMake 3.24 or later is needed, and this is ${CMAKE_VERSION}")
endif()
cmake_policy(VERSION 3.24...4.3)

include(FetchContent)
include("${CMAKE_CURRENT_LIST_DIR}/records.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/choose.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/tree.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/archive.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/git.cmake")

option(LOCKSTEP_FORCE_BUNDLED "Build every package from the manifest's source" OFF)
option(LOCKSTEP_FORCE_SYSTEM "Take every package from the system, or fail" OFF)

# Each package that this configure adds leaves a record here, for `lockstep verify`.
file(REMOVE_RECURSE "${CMAKE_BINARY_DIR}/.lockstep/added")
file(MAKE_DIRECTORY "${CMAKE_BINARY_DIR}/.lockstep/added")

# lockstep_add(<key> [DOWNLOAD_ONLY] [MODULE_PATH] [FORCE_BUNDLED] [OPTIONS <"NAME VALUE">...])
#
# Finds the package on the system, or fetches it and adds it to the build. Sets
# <name>_SOURCE_DIR, <name>_BINARY_DIR and <name>_ADDED, where <name> is both
# the key and the package's find_package name.
#
# The package's own CMake code sees this function's variables, hence their prefix.
function(lockstep_add _lockstep_key)
  cmake_parse_arguments(PARSE_ARGV 1 _lockstep "DOWNLOAD_ONLY;MODULE_PATH;FORCE_BUNDLED" "" "OPTIONS")
  if(DEFINED _lockstep_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "lockstep_add: unknown arguments: ${_lockstep_UNPARSED_ARGUMENTS}")
  endif()
  _lockstep_get(_lockstep_name "${_lockstep_key}" NAME)
  if(_lockstep_name STREQUAL "")
    message(FATAL_ERROR "lockstep_add: no package has the key \"${_lockstep_key}\". Add it to the manifest, and run `lockstep generate`.")
  endif()

  _lockstep_choose(_lockstep_origin _lockstep_tree "${_lockstep_key}" ${_lockstep_FORCE_BUNDLED})
  set(_lockstep_source "")
  set(_lockstep_binary "")
  set(_lockstep_added NO)
  if(NOT _lockstep_origin STREQUAL "system")
    _lockstep_provide(_lockstep_source _lockstep_binary "${_lockstep_key}" "${_lockstep_tree}")
    get_property(_lockstep_state GLOBAL PROPERTY "_lockstep_state ${_lockstep_key}")
    if(_lockstep_DOWNLOAD_ONLY OR _lockstep_MODULE_PATH)
      if(NOT _lockstep_state)
        set_property(GLOBAL PROPERTY "_lockstep_state ${_lockstep_key}" fetched)
        set(_lockstep_added YES)
      endif()
    elseif(NOT _lockstep_state STREQUAL "added")
      set_property(GLOBAL PROPERTY "_lockstep_state ${_lockstep_key}" added)
      _lockstep_add_subdirectory()
      set(_lockstep_added YES)
    endif()
    if(_lockstep_MODULE_PATH)
      list(PREPEND CMAKE_PREFIX_PATH "${_lockstep_source}")
      set(CMAKE_PREFIX_PATH "${CMAKE_PREFIX_PATH}" PARENT_SCOPE)
    endif()
  endif()

  _lockstep_record("${_lockstep_key}" "${_lockstep_tree}" "${_lockstep_source}")
  foreach(_lockstep_prefix IN ITEMS "${_lockstep_key}" "${_lockstep_name}")
    set("${_lockstep_prefix}_SOURCE_DIR" "${_lockstep_source}" PARENT_SCOPE)
    set("${_lockstep_prefix}_BINARY_DIR" "${_lockstep_binary}" PARENT_SCOPE)
    set("${_lockstep_prefix}_ADDED" ${_lockstep_added} PARENT_SCOPE)
  endforeach()
  set(CPM_LAST_PACKAGE_NAME "${_lockstep_name}" PARENT_SCOPE)
endfunction()

# Writes the name of the package's tree, and its folder on a second line.
function(_lockstep_record key tree source)
  _lockstep_get(folder "${key}" FOLDER)
  _lockstep_get(repo "${tree}" TREE)
  # A package may come from the system in one call, and from source in another.
  set(suffix source)
  if(source STREQUAL "")
    set(suffix system)
  endif()
  file(WRITE "${CMAKE_BINARY_DIR}/.lockstep/added/${folder}.${suffix}" "${repo}\n${source}")
endfunction()

# Adds the tree that lockstep_add has provided, in a scope that holds its options.
function(_lockstep_add_subdirectory)
  _lockstep_claim("${_lockstep_key}" "${_lockstep_source}" "${_lockstep_binary}")

  _lockstep_handles(_lockstep_handles "${_lockstep_key}" OPTION)
  foreach(_lockstep_handle IN LISTS _lockstep_handles)
    _lockstep_get(_lockstep_option "${_lockstep_key}" OPTION ${_lockstep_handle})
    _lockstep_set_option("${_lockstep_option}")
  endforeach()
  foreach(_lockstep_option IN LISTS _lockstep_OPTIONS)
    _lockstep_set_option("${_lockstep_option}")
  endforeach()
  # The options must beat the package's own option() and set(CACHE) calls.
  foreach(_lockstep_policy IN ITEMS CMP0077 CMP0126 CMP0135 CMP0150)
    set(CMAKE_POLICY_DEFAULT_${_lockstep_policy} NEW)
  endforeach()
  # CMake 4 refuses a package that asks for an older version than this.
  if(NOT DEFINED CMAKE_POLICY_VERSION_MINIMUM)
    set(CMAKE_POLICY_VERSION_MINIMUM 3.5)
  endif()

  _lockstep_get(_lockstep_include "${_lockstep_key}" INCLUDE)
  _lockstep_get(_lockstep_subdir "${_lockstep_key}" SOURCE_SUBDIR)
  _lockstep_get(_lockstep_exclude "${_lockstep_key}" EXCLUDE_FROM_ALL)
  if(_lockstep_exclude)
    set(_lockstep_exclude EXCLUDE_FROM_ALL)
  endif()
  if(NOT _lockstep_include STREQUAL "")
    include("${_lockstep_source}/${_lockstep_include}")
  elseif(EXISTS "${_lockstep_source}/${_lockstep_subdir}/CMakeLists.txt")
    add_subdirectory("${_lockstep_source}/${_lockstep_subdir}" "${_lockstep_binary}" ${_lockstep_exclude})
  elseif(NOT IS_DIRECTORY "${_lockstep_source}/${_lockstep_subdir}")
    message(WARNING "lockstep: ${_lockstep_key}: the source has no folder \"${_lockstep_subdir}\", so nothing is added. Correct source_subdir.")
  endif()
endfunction()

# Sets the variable that "NAME VALUE" or "NAME" stands for, in the caller's scope.
function(_lockstep_set_option option)
  string(REGEX MATCH "^ *([^ ]+)(.*)$" _ "${option}")
  set(name "${CMAKE_MATCH_1}")
  set(value ON)
  if(NOT "${CMAKE_MATCH_2}" STREQUAL "")
    string(STRIP "${CMAKE_MATCH_2}" value)
  endif()
  set("${name}" "${value}" PARENT_SCOPE)
endfunction()

# Makes later find_package, FetchContent and CPM calls for the package's name use this copy.
function(_lockstep_claim key source binary)
  _lockstep_get(name "${key}" NAME)
  string(TOLOWER "${name}" lower)
  get_property(owner GLOBAL PROPERTY "_lockstep_owner ${lower}" SET)
  if(owner)
    return()
  endif()
  FetchContent_GetProperties("${name}" POPULATED populated SOURCE_DIR other)
  if(populated)
    message(FATAL_ERROR "lockstep: ${key}: the build already has another copy of ${name}, in ${other}. "
      "Call lockstep_add(${key}) before whatever fetches that one.")
  endif()
  set_property(GLOBAL PROPERTY "_lockstep_owner ${lower}" "${key}")
  FetchContent_SetPopulated("${name}" SOURCE_DIR "${source}" BINARY_DIR "${binary}")
  file(WRITE "${CMAKE_FIND_PACKAGE_REDIRECTS_DIR}/${lower}-config.cmake" [[
string(TOLOWER "${CMAKE_FIND_PACKAGE_NAME}" _lockstep_lower)
include("${CMAKE_CURRENT_LIST_DIR}/${_lockstep_lower}-extra.cmake" OPTIONAL)
include("${CMAKE_CURRENT_LIST_DIR}/${CMAKE_FIND_PACKAGE_NAME}Extra.cmake" OPTIONAL)
]])
  file(WRITE "${CMAKE_FIND_PACKAGE_REDIRECTS_DIR}/${lower}-config-version.cmake"
    "set(PACKAGE_VERSION_COMPATIBLE TRUE)\nset(PACKAGE_VERSION_EXACT TRUE)\n")
endfunction()
