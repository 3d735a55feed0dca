# Keeps one package's default for a common switch, such as BUILD_SHARED_LIBS, from another that hides what is
# installed. CMake has one cache, so the package that comes first would choose for all, and `lockstep targets`
# configures each by itself. A value that the project or the user has chosen stays.
#
# _lockstep_switches, in the cache, lists each switch that a package has made, as NAME=VALUE=<package's folder>.

# Notes which cache variables there are before a package runs.
function(_lockstep_note_earlier_switches key)
  get_cmake_property(all CACHE_VARIABLES)
  set_property(GLOBAL PROPERTY "_lockstep_earlier_cache ${key}" "${all}")
endfunction()

# Notes the switches that a package has made, less those of the packages that were added from within it.
function(_lockstep_note_new_switches key)
  get_cmake_property(all CACHE_VARIABLES)
  get_property(earlier GLOBAL PROPERTY "_lockstep_earlier_cache ${key}")
  if(all STREQUAL earlier)
    return()
  endif()
  set(common "(BUILD|DISABLE|ENABLE|INSTALL|USE|WITH)_[A-Za-z0-9_]+")
  set(cmakes "CMAKE_(C_STANDARD|CXX_STANDARD|C_EXTENSIONS|CXX_EXTENSIONS|POSITION_INDEPENDENT_CODE)[A-Z_]*")
  string(REGEX MATCHALL ";(${common}|${cmakes})" names ";${all}")
  _lockstep_get(folder "${key}" FOLDER)
  set(switches "$CACHE{_lockstep_switches}")
  string(REGEX REPLACE "=[^;]*" "" noted "${switches}")
  list(REMOVE_ITEM names "" ${earlier} ${noted})
  foreach(name IN LISTS names)
    get_property(type CACHE "${name}" PROPERTY TYPE)
    if("${type}" MATCHES "^(BOOL|STRING)$" AND "$CACHE{${name}}" MATCHES "^[A-Za-z0-9_.-]*$")
      list(APPEND switches "${name}=$CACHE{${name}}=${folder}")
      set(_lockstep_switches "${switches}" CACHE INTERNAL "")
    endif()
  endforeach()
endfunction()

# Sets aside, for the running package, the switches that packages have made, but for those of the one with <folder>.
function(_lockstep_set_aside_switches folder)
  list(LENGTH _lockstep_running_packages depth)
  foreach(switch IN LISTS _lockstep_switches)
    string(REGEX MATCH "^([^=]+)=([^=]*)=(.*)" _ "${switch}")
    set(name "${CMAKE_MATCH_1}")
    if(DEFINED "CACHE{${name}}" AND NOT "$CACHE{${name}}" STREQUAL "${CMAKE_MATCH_2}")
      continue() # The project has changed it.
    endif()
    # Once it is set aside, the cache has the running package's own.
    if(NOT CMAKE_MATCH_3 STREQUAL folder AND NOT DEFINED "CACHE{_lockstep_aside_${depth}_${name}}")
      _lockstep_set_aside("${name}")
    endif()
  endforeach()
endfunction()

# Forgets each switch that the user has chosen or removed since the last configure.
function(_lockstep_forget_chosen_switches)
  set(switches "")
  foreach(switch IN LISTS _lockstep_switches)
    string(REGEX MATCH "^([^=]+)=([^=]*)=" _ "${switch}")
    set(value "${CMAKE_MATCH_2}")
    set(name "${CMAKE_MATCH_1}")
    _lockstep_is_from_command_line(chosen "${name}")
    if(DEFINED "CACHE{${name}}" AND "$CACHE{${name}}" STREQUAL value AND NOT chosen)
      list(APPEND switches "${switch}")
    endif()
  endforeach()
  if(DEFINED CACHE{_lockstep_switches})
    set(_lockstep_switches "${switches}" CACHE INTERNAL "")
  endif()
endfunction()
