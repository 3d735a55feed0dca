# Gives a package that hides what is installed its own variables, cache and environment while it runs. See hide.cmake.

# Sets <out> to the options that make a package hide, and starts to watch what it searches for.
function(_lockstep_start_hiding out key)
  foreach(command IN ITEMS find_file find_library find_path)
    _lockstep_wrap(${command} _lockstep_on_find CMP0125 CMP0126)
  endforeach()
  _lockstep_watch_once(CMAKE_FIND_PACKAGE_NAME _lockstep_on_hidden_package)
  # find_package reads its mode before any watcher runs. With no roots, this mode changes nothing.
  set(options "_lockstep_hiding TRUE" "_lockstep_finds " "_lockstep_find_is_open FALSE"
    "_lockstep_root_mode ${CMAKE_FIND_ROOT_PATH_MODE_PACKAGE}" "CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY")
  _lockstep_project_options(project "${key}")
  list(APPEND options ${project})

  # The package must not take the project's word for it that something is there.
  get_property(names GLOBAL PROPERTY PACKAGES_FOUND)
  foreach(name IN LISTS names)
    _lockstep_may_find(may_find "${key}" "${name}")
    string(TOUPPER "${name}" upper)
    foreach(variable IN ITEMS "${name}_FOUND" "${upper}_FOUND")
      if(NOT may_find AND "${${variable}}")
        list(APPEND options "${variable} FALSE")
      endif()
    endforeach()
  endforeach()
  set(${out} "${options}" PARENT_SCOPE)
endfunction()

# Sets <out> to options that give a package one name and version of the top project, whatever project it is in. Some
# take those for their own, and write them into a header.
function(_lockstep_project_options out key)
  _lockstep_version(version "${key}")
  set(options "CMAKE_PROJECT_NAME superproject" "CMAKE_PROJECT_VERSION ${version}"
    "superproject_SOURCE_DIR ${CMAKE_SOURCE_DIR}" "superproject_BINARY_DIR ${CMAKE_BINARY_DIR}")
  string(REPLACE "." ";" numbers "${version}")
  foreach(part IN ITEMS MAJOR MINOR PATCH TWEAK)
    list(POP_FRONT numbers number)
    list(APPEND options "CMAKE_PROJECT_VERSION_${part} ${number}")
  endforeach()
  set(${out} "${options}" PARENT_SCOPE)
endfunction()

# Runs before the code of each package, since one that does not hide may run within or around one that does.
function(_lockstep_begin_hiding key)
  get_property(outer GLOBAL PROPERTY _lockstep_begun)
  # The package that asks for this one may have made switches already.
  if(NOT "${outer}" STREQUAL "")
    list(GET outer -1 outer)
    _lockstep_note_new_switches("${outer}")
  endif()
  _lockstep_note_earlier_switches("${key}")
  _lockstep_hides(hides "${key}")
  # A package that is added from within one that hides must not share that one's results either.
  if(hides OR NOT "$CACHE{_lockstep_running_packages}" STREQUAL "")
    set_property(GLOBAL PROPERTY "_lockstep_has_own_results ${key}" TRUE)
    _lockstep_enter_cache("${key}")
  endif()
  if(hides)
    _lockstep_listen_for_checks(0)
    _lockstep_set_aside_switches("")
    # Bazel's copy of a configured file has the time at which `lockstep targets` stops the clock.
    _lockstep_set_environment("${key}" SOURCE_DATE_EPOCH 0)
    _lockstep_pkg_config_folder(folder)
    cmake_path(CONVERT "$ENV{PKG_CONFIG_PATH}" TO_CMAKE_PATH_LIST folders)
    list(PREPEND folders "${folder}")
    cmake_path(CONVERT "${folders}" TO_NATIVE_PATH_LIST folders)
    _lockstep_set_environment("${key}" PKG_CONFIG_PATH "${folders}")
  endif()
  set_property(GLOBAL APPEND PROPERTY _lockstep_begun "${key}")
endfunction()

# Runs after the code of each package.
function(_lockstep_end_hiding key)
  get_property(keys GLOBAL PROPERTY _lockstep_begun)
  if(NOT key IN_LIST keys)
    return() # A deps.cmake within the package has brought this file.
  endif()
  list(POP_BACK keys)
  set_property(GLOBAL PROPERTY _lockstep_begun "${keys}")
  get_property(has_own_results GLOBAL PROPERTY "_lockstep_has_own_results ${key}")
  if(has_own_results)
    _lockstep_leave_cache("${key}")
  endif()
  _lockstep_note_new_switches("${key}")

  # Its switches are kept from the package that has asked for it, as if it had come earlier.
  if(NOT "${keys}" STREQUAL "")
    list(GET keys -1 outer)
    _lockstep_hides(hides "${outer}")
    if(hides)
      _lockstep_get(folder "${outer}" FOLDER)
      _lockstep_set_aside_switches("${folder}")
    endif()
  endif()
endfunction()

# Watches the variables that check_library_exists and pkg_check_modules set. See _lockstep_listen for <depth>.
function(_lockstep_listen_for_checks depth)
  get_property(listening GLOBAL PROPERTY "_lockstep_listening_for_checks ${depth}")
  if(NOT listening)
    set_property(GLOBAL PROPERTY "_lockstep_listening_for_checks ${depth}" TRUE)
    variable_watch(CHECK_LIBRARY_EXISTS_LIBRARIES _lockstep_on_library_check)
    variable_watch(_pkg_check_modules_pkg_name _lockstep_on_pkg_config)
  endif()
endfunction()
