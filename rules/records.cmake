# Stores what deps.cmake declares.
#
# A record is a set of fields, and a field may repeat. Each value is a global
# property of its own and never a list item, so ";" and "[" stay plain text.

# _lockstep_declare(<id> [<FIELD> <value>]...)
#
# The first declaration of an id wins, so a root project pins what the
# deps.cmake of a dependency asks for.
function(_lockstep_declare id)
  get_property(declared GLOBAL PROPERTY "_lockstep ${id}" SET)
  if(declared)
    return()
  endif()
  set_property(GLOBAL PROPERTY "_lockstep ${id}" "${_lockstep_root}")
  set_property(GLOBAL PROPERTY "_lockstep_file ${id}" "${CMAKE_CURRENT_LIST_FILE}")
  math(EXPR last "${ARGC} - 1")
  foreach(index RANGE 2 ${last} 2)
    math(EXPR name "${index} - 1")
    set(field "_lockstep ${id} ${ARGV${name}}")
    set_property(GLOBAL APPEND PROPERTY "${field}" ${index})
    # With the "=", an empty value is not taken for an unset one.
    set_property(GLOBAL PROPERTY "${field} ${index}" "=${ARGV${index}}")
  endforeach()
  _lockstep_note_choice_above("${id}")
  get_property(chosen GLOBAL PROPERTY "_lockstep_chosen_above ${id}")
  if("${chosen}" STREQUAL "")
    _lockstep_watch("${id}")
  endif()
endfunction()

# Notes the name under which a project above this one has declared or fetched a package, if it has.
# As with FetchContent, a project that adds this one as a sub-directory has the first word.
function(_lockstep_note_choice_above key)
  cmake_path(IS_PREFIX _lockstep_root "${CMAKE_SOURCE_DIR}" NORMALIZE is_top)
  if(is_top)
    return()
  endif()
  _lockstep_get(package "${key}" NAME)
  foreach(name IN ITEMS "${package}" "${key}")
    string(TOLOWER "${name}" lower)
    get_property(declared GLOBAL PROPERTY "_FetchContent_${lower}_savedDetails" DEFINED)
    get_property(populated GLOBAL PROPERTY "_FetchContent_${lower}_populated" DEFINED)
    # Another deps.cmake may have the package under another key.
    _lockstep_keys_named(keys "${name}")
    if(keys STREQUAL "" AND (declared OR populated))
      set_property(GLOBAL PROPERTY "_lockstep_chosen_above ${key}" "${lower}")
    endif()
  endforeach()
endfunction()

# Sets <out> to the folder that the record's paths start from, or "" if there is no such record.
function(_lockstep_root_of out id)
  get_property(root GLOBAL PROPERTY "_lockstep ${id}")
  set(${out} "${root}" PARENT_SCOPE)
endfunction()

# Sets <out> to a list with one handle for each value of a field.
function(_lockstep_handles out id field)
  get_property(handles GLOBAL PROPERTY "_lockstep ${id} ${field}")
  set(${out} "${handles}" PARENT_SCOPE)
endfunction()

# _lockstep_get(<out> <id> <FIELD> [<handle>]) gives "" for a missing field.
function(_lockstep_get out id field)
  set(handle "${ARGN}")
  if(handle STREQUAL "")
    get_property(handle GLOBAL PROPERTY "_lockstep ${id} ${field}")
  endif()
  get_property(value GLOBAL PROPERTY "_lockstep ${id} ${field} ${handle}")
  if(NOT "${value}" STREQUAL "")
    string(SUBSTRING "${value}" 1 -1 value)
  endif()
  set(${out} "${value}" PARENT_SCOPE)
endfunction()
