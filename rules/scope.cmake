# Decides which variables a package sees, and carries the ones that it sets for its parent.
#
# The code here shares a scope with packages, hence the prefix of each variable.

# Sets <out> to the variables of a directory, less lockstep's own, a function's, and those that are watched.
function(_lockstep_variables _lockstep_out _lockstep_dir)
  get_directory_property(_lockstep_names DIRECTORY "${_lockstep_dir}" VARIABLES)
  set(_lockstep_own "CMAKE_(CURRENT_|MATCH_|PARENT_LIST_FILE)")
  string(JOIN "|" _lockstep_watched ARG_SUBBUILD_DIR CHECK_LIBRARY_EXISTS_LIBRARIES CMAKE_FIND_PACKAGE_NAME
    CMAKE_PROJECT_CMAKE_TRY_COMPILE_INCLUDE CMAKE_TRY_COMPILE_PLATFORM_VARIABLES CPM_PACKAGE FETCHCONTENT_SOURCE_DIR_
    _pkg_check_modules_pkg_name)
  # This is several times as fast as list(FILTER).
  string(REGEX REPLACE ";(_lockstep_|ARG[CNV]|${_lockstep_own}|${_lockstep_watched})[^;]*" ""
    _lockstep_names ";${_lockstep_names}")
  string(SUBSTRING "${_lockstep_names}" 1 -1 _lockstep_names)
  set(${_lockstep_out} "${_lockstep_names}" PARENT_SCOPE)
endfunction()

# Ends a function that has run a package's code: shows its variables to _lockstep_keep_changes, in its caller.
# A project has a thousand variables, so they are read by one command and not in a loop.
macro(_lockstep_show_variables)
  _lockstep_variables(_lockstep_template "${CMAKE_CURRENT_BINARY_DIR}")
  string(ASCII 1 _lockstep_end)
  string(REPLACE ";" "@${_lockstep_end}@" _lockstep_values "@${_lockstep_template}@")
  set(_lockstep_shown_names "${_lockstep_template}" PARENT_SCOPE)
  set(_lockstep_shown_template "${_lockstep_values}" PARENT_SCOPE)
  string(CONFIGURE "${_lockstep_values}" _lockstep_values @ONLY)
  set(_lockstep_shown_values "${_lockstep_values}" PARENT_SCOPE)
endmacro()

# Keeps, for _lockstep_hand_on, the shown variables whose values differ from the caller's.
function(_lockstep_keep_changes _lockstep_key)
  set_property(GLOBAL PROPERTY "_lockstep_changes ${_lockstep_key}" "")
  string(CONFIGURE "${_lockstep_shown_template}" _lockstep_before @ONLY)
  if("${_lockstep_before}" STREQUAL "${_lockstep_shown_values}")
    return()
  endif()
  string(REGEX REPLACE "[][\\]" "_" _lockstep_shown_names "${_lockstep_shown_names}")
  _lockstep_split_values(_lockstep_before "${_lockstep_before}")
  _lockstep_split_values(_lockstep_after "${_lockstep_shown_values}")
  foreach(_lockstep_name _lockstep_old _lockstep_new
      IN ZIP_LISTS _lockstep_shown_names _lockstep_before _lockstep_after)
    if(NOT _lockstep_old STREQUAL _lockstep_new)
      set_property(GLOBAL APPEND PROPERTY "_lockstep_changes ${_lockstep_key}" "${_lockstep_name}")
      _lockstep_unescape(_lockstep_new)
      set_property(GLOBAL PROPERTY "_lockstep_old ${_lockstep_key} ${_lockstep_name}" "${${_lockstep_name}}")
      set_property(GLOBAL PROPERTY "_lockstep_new ${_lockstep_key} ${_lockstep_name}" "${_lockstep_new}")
    endif()
  endforeach()
endfunction()

# Sets <out> to a list of values, in which control characters stand for those that a list gives a meaning.
function(_lockstep_split_values out text)
  set(code 1)
  foreach(character IN ITEMS ";" "[" "]" "\\")
    math(EXPR code "${code} + 1")
    string(ASCII ${code} escape)
    string(REPLACE "${character}" "${escape}" text "${text}")
  endforeach()
  string(ASCII 1 end)
  string(REPLACE "${end}" ";" text "${text}")
  set(${out} "${text}" PARENT_SCOPE)
endfunction()

function(_lockstep_unescape variable)
  set(text "${${variable}}")
  set(code 1)
  foreach(character IN ITEMS ";" "[" "]" "\\")
    math(EXPR code "${code} + 1")
    string(ASCII ${code} escape)
    string(REPLACE "${escape}" "${character}" text "${text}")
  endforeach()
  set(${variable} "${text}" PARENT_SCOPE)
endfunction()

# Gives the calling function's parent what the package _lockstep_key has set for its own parent. Each scope that
# asks for the package gets that once, whichever of them added it.
macro(_lockstep_hand_on)
  get_property(_lockstep_changes GLOBAL PROPERTY "_lockstep_changes ${_lockstep_key}")
  if(NOT "${_lockstep_changes}" STREQUAL "" AND NOT DEFINED "_from_lockstep_${_lockstep_key}")
    foreach(_lockstep_change IN LISTS _lockstep_changes)
      _lockstep_changed_value(_lockstep_value "${_lockstep_key}" "${_lockstep_change}" "${${_lockstep_change}}")
      set("${_lockstep_change}" "${_lockstep_value}" PARENT_SCOPE)
    endforeach()
    # An installed copy is searched for anew by each call, which may name other components.
    get_property(_lockstep_value GLOBAL PROPERTY "_lockstep_origin ${_lockstep_key}")
    if("${_lockstep_value}" STREQUAL "bundled")
      set("_from_lockstep_${_lockstep_key}" TRUE PARENT_SCOPE)
    endif()
  endif()
endmacro()

# Sets <out> to the value that a package gave a variable. A search path keeps the folders that it has now.
function(_lockstep_changed_value out key variable current)
  get_property(old GLOBAL PROPERTY "_lockstep_old ${key} ${variable}")
  get_property(new GLOBAL PROPERTY "_lockstep_new ${key} ${variable}")
  if(variable MATCHES "^CMAKE_.*_PATH$" AND NOT "${current}" STREQUAL "${old}")
    list(REMOVE_ITEM new "" ${old} ${current})
    list(PREPEND new ${current})
  endif()
  set(${out} "${new}" PARENT_SCOPE)
endfunction()

# In a package, gives the caller the variables of the code that called lockstep_add for that package. So a package
# that another one asks for is configured as it would be had the project added it first.
function(_lockstep_leave_package)
  if(NOT "${_lockstep_home}" STREQUAL "")
    _lockstep_take_home_variables()
  endif()
endfunction()

# Gives the calling function's parent the variables of the folder _lockstep_home, for the package _lockstep_key.
macro(_lockstep_take_home_variables)
  _lockstep_variables(_lockstep_here "${CMAKE_CURRENT_BINARY_DIR}")
  _lockstep_variables(_lockstep_there "${_lockstep_home}")
  set(_lockstep_only_here "${_lockstep_here}")
  list(REMOVE_ITEM _lockstep_only_here ${_lockstep_there})

  # A variable that starts with the wanted package's name is meant for it, and a shared library must be able to link it.
  _lockstep_get(_lockstep_name "${_lockstep_key}" NAME)
  string(MAKE_C_IDENTIFIER "${_lockstep_name}" _lockstep_name)
  string(TOUPPER "${_lockstep_name}" _lockstep_upper)
  string(TOLOWER "${_lockstep_name}" _lockstep_lower)
  set(_lockstep_kept "^(${_lockstep_name}|${_lockstep_upper}|${_lockstep_lower})_|^CMAKE_POSITION_INDEPENDENT_CODE$")
  list(FILTER _lockstep_only_here EXCLUDE REGEX "${_lockstep_kept}")
  list(FILTER _lockstep_there EXCLUDE REGEX "${_lockstep_kept}")

  foreach(_lockstep_variable IN LISTS _lockstep_only_here)
    unset("${_lockstep_variable}" PARENT_SCOPE)
  endforeach()
  foreach(_lockstep_variable IN LISTS _lockstep_there)
    get_directory_property(_lockstep_value DIRECTORY "${_lockstep_home}" DEFINITION "${_lockstep_variable}")
    if(NOT "${_lockstep_value}" STREQUAL "${${_lockstep_variable}}")
      set("${_lockstep_variable}" "${_lockstep_value}" PARENT_SCOPE)
    endif()
  endforeach()

  # That folder holds the options of the package that it is adding.
  get_directory_property(_lockstep_set_options DIRECTORY "${_lockstep_home}" DEFINITION _lockstep_set_options)
  foreach(_lockstep_variable IN LISTS _lockstep_set_options)
    set(_lockstep_variable "_lockstep_hidden_${_lockstep_variable}")
    get_directory_property("${_lockstep_variable}" DIRECTORY "${_lockstep_home}" DEFINITION "${_lockstep_variable}")
  endforeach()
  _lockstep_undo_options()
endmacro()

# Exchanges what a folder passes to its subfolders, such as add_compile_options, with the values of <from>, which is
# a directory or "saved".
function(_lockstep_swap_directory_properties from)
  foreach(property IN ITEMS COMPILE_DEFINITIONS COMPILE_OPTIONS INCLUDE_DIRECTORIES LINK_DIRECTORIES LINK_LIBRARIES
      LINK_OPTIONS)
    set(value "${_lockstep_saved_${property}}")
    if(NOT "${from}" STREQUAL "saved")
      get_directory_property(value DIRECTORY "${from}" ${property})
    endif()
    get_directory_property(own ${property})
    set(_lockstep_saved_${property} "${own}" PARENT_SCOPE)
    if(NOT "${own}" STREQUAL "${value}")
      set_property(DIRECTORY PROPERTY ${property} "${value}")
    endif()
  endforeach()
endfunction()

# Sets, for the calling function's parent, the options of the package _lockstep_key in place of those of the package
# around it. A request's own options come before the manifest's, and those of lockstep_add after them.
macro(_lockstep_set_options)
  _lockstep_undo_options()
  set(_lockstep_option "_lockstep_inside ${_lockstep_key}")
  _lockstep_set_option()
  _lockstep_hides(_lockstep_will_hide "${_lockstep_key}")
  set(_lockstep_hiding_options "")
  if(_lockstep_will_hide)
    _lockstep_start_hiding(_lockstep_hiding_options "${_lockstep_key}")
  endif()
  foreach(_lockstep_option IN LISTS _lockstep_hiding_options _lockstep_request_options)
    _lockstep_set_option()
  endforeach()
  _lockstep_handles(_lockstep_handles "${_lockstep_key}" OPTION)
  foreach(_lockstep_handle IN LISTS _lockstep_handles)
    _lockstep_get(_lockstep_option "${_lockstep_key}" OPTION ${_lockstep_handle})
    _lockstep_set_option()
  endforeach()
  foreach(_lockstep_option IN LISTS _lockstep_OPTIONS)
    _lockstep_set_option()
  endforeach()
  # The options must beat the package's own option() and set(CACHE) calls.
  foreach(_lockstep_policy IN ITEMS CMP0077 CMP0126 CMP0135 CMP0150)
    set(CMAKE_POLICY_DEFAULT_${_lockstep_policy} NEW PARENT_SCOPE)
  endforeach()
  # CMake 4 refuses a package that asks for an older version than this.
  if(NOT DEFINED CMAKE_POLICY_VERSION_MINIMUM)
    set(CMAKE_POLICY_VERSION_MINIMUM 3.5 PARENT_SCOPE)
  endif()
  # As in FetchContent, the project's checks of its headers leave packages alone.
  set(CMAKE_VERIFY_INTERFACE_HEADER_SETS FALSE PARENT_SCOPE)
  set(CMAKE_VERIFY_PRIVATE_HEADER_SETS FALSE PARENT_SCOPE)
  set(_lockstep_set_options "${_lockstep_set_options}" PARENT_SCOPE)
endmacro()

# Sets the variable that _lockstep_option stands for, and notes the value that this hides.
macro(_lockstep_set_option)
  _lockstep_split_option(_lockstep_variable _lockstep_value "${_lockstep_option}")
  if(NOT "${_lockstep_variable}" IN_LIST _lockstep_set_options)
    list(APPEND _lockstep_set_options "${_lockstep_variable}")
    set("_lockstep_hidden_${_lockstep_variable}" "" PARENT_SCOPE)
    if(DEFINED "${_lockstep_variable}")
      # With the "=", an empty value is not taken for an unset one.
      set("_lockstep_hidden_${_lockstep_variable}" "=${${_lockstep_variable}}" PARENT_SCOPE)
    endif()
  endif()
  set("${_lockstep_variable}" "${_lockstep_value}" PARENT_SCOPE)
endmacro()

# Gives back, in the calling function and its parent, the values that the options of the package around them hide.
macro(_lockstep_undo_options)
  foreach(_lockstep_variable IN LISTS _lockstep_set_options)
    set(_lockstep_value "_lockstep_hidden_${_lockstep_variable}")
    if(NOT "${${_lockstep_value}}" STREQUAL "")
      string(SUBSTRING "${${_lockstep_value}}" 1 -1 "${_lockstep_variable}")
      set("${_lockstep_variable}" "${${_lockstep_variable}}" PARENT_SCOPE)
    else()
      unset("${_lockstep_variable}")
      unset("${_lockstep_variable}" PARENT_SCOPE)
    endif()
  endforeach()
  set(_lockstep_set_options "")
  set(_lockstep_set_options "" PARENT_SCOPE)
endmacro()

# Splits "NAME VALUE". A name alone is ON.
function(_lockstep_split_option name_out value_out option)
  string(REGEX MATCH "^ *([^ ]+)(.*)$" _ "${option}")
  set(${name_out} "${CMAKE_MATCH_1}" PARENT_SCOPE)
  set(value ON)
  if(NOT "${CMAKE_MATCH_2}" STREQUAL "")
    string(STRIP "${CMAKE_MATCH_2}" value)
  endif()
  set(${value_out} "${value}" PARENT_SCOPE)
endfunction()
