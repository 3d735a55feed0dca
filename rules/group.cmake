# Defines lockstep_add_group().

# lockstep_add_group(<key>...)
#
# Adds packages that must all be the system's or all be bundled, as CPMUtil's
# AddDependentPackages does. Sets the variables that lockstep_add does.
function(lockstep_add_group)
  _lockstep_check_group(_lockstep_force ${ARGN})
  foreach(_lockstep_member IN LISTS ARGN)
    lockstep_add("${_lockstep_member}" ${_lockstep_force})
    _lockstep_get(_lockstep_name "${_lockstep_member}" NAME)
    foreach(_lockstep_prefix IN ITEMS "${_lockstep_member}" "${_lockstep_name}")
      foreach(_lockstep_suffix IN ITEMS SOURCE_DIR BINARY_DIR ADDED)
        set(_lockstep_variable "${_lockstep_prefix}_${_lockstep_suffix}")
        set("${_lockstep_variable}" "${${_lockstep_variable}}" PARENT_SCOPE)
      endforeach()
    endforeach()
  endforeach()
endfunction()

# Fails if only some of the keys would come from the system. Sets <out> to the
# argument that keeps a bundled group so, whatever its first members do to the search.
function(_lockstep_check_group out)
  # These belong to a lockstep_add that has added the caller's own project.
  unset(_lockstep_COMPONENTS)
  unset(_lockstep_global)

  set(switches "")
  set(missing "")
  foreach(key IN LISTS ARGN)
    _lockstep_get(name "${key}" NAME)
    if(name STREQUAL "")
      message(FATAL_ERROR "lockstep_add_group: no package has the key \"${key}\". Add it to the manifest, and run `lockstep generate`.")
    endif()
    _lockstep_choose(origin tree "${key}" FALSE)
    if(origin STREQUAL "system")
      list(APPEND switches "${name}_FORCE_BUNDLED")
    else()
      list(APPEND missing "${name}")
    endif()
  endforeach()

  set(${out} "" PARENT_SCOPE)
  if(switches STREQUAL "")
    set(${out} FORCE_BUNDLED PARENT_SCOPE)
  elseif(NOT missing STREQUAL "")
    list(JOIN ARGN ", " keys)
    list(JOIN missing ", " missing)
    list(JOIN switches ", " switches)
    message(FATAL_ERROR "lockstep: ${keys} must all come from the system or all be bundled, but only some would come from the system. "
      "Either install or upgrade ${missing}, and do not force it to be bundled, or turn on ${switches}.")
  endif()
endfunction()
