# Follows deps.cmake in the wrapper project. It changes where trees come from, and no rule for how a package is
# configured, so that the result is the one that a user's build gets.

# Each package is about to have a record, and so hides what is installed.
function(_lockstep_hides out key)
  set(${out} TRUE PARENT_SCOPE)
endfunction()

# lockstep names the packages that it has found it cannot build, whatever an earlier record says.
function(_lockstep_is_withheld out asker key)
  _lockstep_get(folder "${key}" FOLDER)
  set(${out} FALSE PARENT_SCOPE)
  if(NOT folder STREQUAL "" AND NOT asker STREQUAL "" AND folder IN_LIST LOCKSTEP_WITHHELD)
    set(${out} TRUE PARENT_SCOPE)
  endif()
endfunction()

# lockstep reads this process's output, and puts each tree that it is asked for in place.
function(_lockstep_provide source_out binary_out key tree)
  _lockstep_get(folder "${key}" FOLDER)
  _lockstep_get(repo "${tree}" TREE)
  set(source "${LOCKSTEP_TREES}/${folder}")
  set(use build)
  if("${_lockstep_request}" MATCHES "^(FetchContent|CPM)")
    set(use files)
  endif()
  # Should lockstep be gone, nothing reads the line, and so the loop ends.
  while(NOT EXISTS "${source}")
    execute_process(COMMAND "${CMAKE_COMMAND}" -E echo "lockstep-wants ${use} ${repo}" COMMAND_ERROR_IS_FATAL ANY)
    execute_process(COMMAND "${CMAKE_COMMAND}" -E sleep 0.05)
  endwhile()
  set(${source_out} "${source}" PARENT_SCOPE)
  set(${binary_out} "${CMAKE_BINARY_DIR}/${folder}" PARENT_SCOPE)
endfunction()

# FetchContent reads one of these variables just before it would download something that the manifest lacks.
function(_lockstep_on_download variable access)
  if(NOT access MATCHES "READ" OR NOT DEFINED contentName)
    return()
  endif()
  _lockstep_key_for(key "${contentName}")
  string(TOLOWER "${contentName}" lower)
  get_property(details GLOBAL PROPERTY "_FetchContent_${lower}_savedDetails")
  set(remote "(^|;)((GIT|HG|SVN|CVS)_REPOSITORY;|DOWNLOAD_COMMAND;[^;]|URL;[a-z]+://)")
  if(key STREQUAL "" AND "${details};${ARG_UNPARSED_ARGUMENTS}" MATCHES "${remote}")
    message(FATAL_ERROR "The package fetches ${contentName}; add that to the manifest, or turn it off with an option.")
  endif()
endfunction()
variable_watch(FETCHCONTENT_FULLY_DISCONNECTED _lockstep_on_download)
variable_watch(ARG_SUBBUILD_DIR _lockstep_on_download)

# Adds the probes for the libraries of every package that is bundled, and lists what find_package has found.
function(_lockstep_probe_packages)
  get_property(found GLOBAL PROPERTY PACKAGES_FOUND)
  file(WRITE "${CMAKE_BINARY_DIR}/lockstep-found" "${found}")
  get_property(keys GLOBAL PROPERTY _lockstep_decided)
  list(REVERSE keys)
  foreach(key IN LISTS keys)
    _lockstep_get(folder "${key}" FOLDER)
    _lockstep_package_libraries(libraries "${key}")
    foreach(library IN LISTS libraries)
      get_target_property(type "${library}" TYPE)
      if(NOT type STREQUAL "MODULE_LIBRARY")
        set_property(GLOBAL APPEND PROPERTY "_lockstep_libraries ${folder}" "${library}")
      endif()
    endforeach()
    list(APPEND ARGN "${folder}")
  endforeach()
  _lockstep_add_probes(${ARGN})
endfunction()

# Writes the script that prints which of some headers and libraries a package may not use.
function(_lockstep_write_judge key)
  set(code "cmake_minimum_required(VERSION 3.24)\n")
  foreach(variable IN ITEMS CMAKE_SYSTEM_NAME CMAKE_SYSROOT CMAKE_OSX_SYSROOT CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES
      CMAKE_C_IMPLICIT_LINK_DIRECTORIES CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES)
    _lockstep_quote(words ${variable} "${${variable}}")
    string(APPEND code "set(${words})\n")
  endforeach()
  _lockstep_allowed_stems(allowed implied "${key}")
  # A check that is cached implies nothing, so the first configure's script stands.
  if(NOT EXISTS "${CMAKE_BINARY_DIR}/lockstep-judge")
    _lockstep_quote(rules "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/rules/visible.cmake")
    file(WRITE "${CMAKE_BINARY_DIR}/lockstep-judge" "${code}include(${rules})
foreach(name IN LISTS names)
  _lockstep_visibility(visibility \${kind} \"\${name}\" \"${allowed}\" \"${implied}\")
  # Elsewhere than on Linux, what this machine lacks may be in the SDK.
  if(visibility STREQUAL hidden OR (visibility STREQUAL nothing AND CMAKE_SYSTEM_NAME STREQUAL Linux))
    message(STATUS \"\${name}\")
  endif()
endforeach()
")
  endif()
endfunction()
