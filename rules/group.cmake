# Defines lockstep_add_group().

# lockstep_add_group(<key>...)
#
# Adds packages that must all be the system's or all be bundled, as CPMUtil's
# AddDependentPackages does. Sets the variables that lockstep_add does.
function(lockstep_add_group)
  _lockstep_check_group(${ARGN})
  _lockstep_add_members(${ARGN})
  # No key has a space in front.
  set(_lockstep_key " group")
  _lockstep_keep_changes("${_lockstep_key}")
  _lockstep_hand_on()
endfunction()

function(_lockstep_add_members)
  foreach(_lockstep_member IN LISTS ARGN)
    lockstep_add("${_lockstep_member}")
  endforeach()
  _lockstep_show_variables()
endfunction()

# Chooses for each key, and fails if only some would come from the system.
function(_lockstep_check_group)
  set(switches "")
  set(missing "")
  foreach(key IN LISTS ARGN)
    _lockstep_get(name "${key}" NAME)
    if(name STREQUAL "")
      message(FATAL_ERROR "lockstep_add_group: no package has the key \"${key}\". Add it to the manifest, and run `lockstep generate`.")
    endif()
    _lockstep_choose_aside(origin "${key}")
    if(origin STREQUAL "system")
      list(APPEND switches "${name}_FORCE_BUNDLED")
    else()
      list(APPEND missing "${name}")
    endif()
  endforeach()

  if(NOT switches STREQUAL "" AND NOT missing STREQUAL "")
    list(JOIN ARGN ", " keys)
    list(JOIN missing ", " missing)
    list(JOIN switches ", " switches)
    message(FATAL_ERROR "lockstep: ${keys} must all come from the system or all be bundled, but only some would come from the system. "
      "Either install or upgrade ${missing}, and do not force it to be bundled, or turn on ${switches}.")
  endif()
endfunction()
