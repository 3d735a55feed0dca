# Warns where the project has a package built otherwise than `lockstep targets` has recorded for Bazel.

# Runs once the code of a package that hides what is installed has ended, with the variables of its lockstep_add.
function(_lockstep_report_departures key)
  _lockstep_package_targets(targets imported "${key}")
  _lockstep_package_libraries(libraries "${key}")
  if(NOT "${_lockstep_OPTIONS}" STREQUAL "")
    _lockstep_departure("${key}" "lockstep_add gives it OPTIONS" "Put them in the manifest, or in option=.")
  endif()

  # No variable can hide a target that the project has imported.
  _lockstep_linked_items(items ${libraries})
  list(REMOVE_ITEM items "" ${targets} ${imported})
  foreach(item IN LISTS items)
    _lockstep_is_hidden_import(is_hidden "${key}" "${item}")
    if(is_hidden)
      string(REGEX REPLACE "::.*" "" name "${item}")
      _lockstep_departure("${key}" "it links the project's ${item}"
        "Add the package before the project finds ${name}, or give it system_library=${name}.")
    endif()
  endforeach()

  # CMake passes over a source whose language is not enabled, and `lockstep targets` enables both.
  get_property(enabled GLOBAL PROPERTY ENABLED_LANGUAGES)
  if(NOT "C" IN_LIST enabled)
    _lockstep_report_skipped_source("${key}" C "[.]c$" ${libraries})
  elseif(NOT "CXX" IN_LIST enabled)
    _lockstep_report_skipped_source("${key}" CXX "[.](cc|cpp|cxx)$" ${libraries})
  endif()
endfunction()

# Sets <out> to whether a linked item is an imported file that a package may not use.
function(_lockstep_is_hidden_import out key item)
  set(${out} FALSE PARENT_SCOPE)
  if(NOT TARGET "${item}")
    return()
  endif()
  get_target_property(imported "${item}" IMPORTED)
  get_target_property(type "${item}" TYPE)
  if(imported AND type MATCHES "^(SHARED|STATIC|UNKNOWN)_LIBRARY$")
    string(REGEX REPLACE "::.*" "" name "${item}")
    _lockstep_may_find(may_find "${key}" "${name}")
    if(NOT may_find)
      set(${out} TRUE PARENT_SCOPE)
    endif()
  endif()
endfunction()

# Reports the first source of some libraries whose name matches a pattern.
function(_lockstep_report_skipped_source key language pattern)
  foreach(library IN LISTS ARGN)
    get_property(sources TARGET "${library}" PROPERTY SOURCES)
    list(FILTER sources INCLUDE REGEX "${pattern}")
    if(NOT "${sources}" STREQUAL "")
      list(GET sources 0 source)
      _lockstep_departure("${key}" "${source} is left out, since ${language} is not enabled"
        "Add ${language} to the languages of your project().")
      return()
    endif()
  endforeach()
endfunction()

function(_lockstep_departure key cause remedy)
  message(WARNING "lockstep: ${key}: ${cause}, so it may differ from Bazel's. ${remedy}")
endfunction()
