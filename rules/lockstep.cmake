# Defines lockstep_add(). deps.cmake includes this file, and declares the packages.
#
# It is put together from the files in the rules folder of lockstep's source, and has only the parts that this project
# can use. In a build with several copies, the first one serves all, and each later one adds the parts that it lacks.

if(CMAKE_VERSION VERSION_LESS 3.24)
  message(FATAL_ERROR "lockstep: CMake 3.24 or later is needed, and this is ${CMAKE_VERSION}")
endif()
cmake_policy(VERSION 3.24...4.3)

# The copy of the first release is whole, and takes no parts.
get_property(_lockstep_loaded GLOBAL PROPERTY _lockstep_loaded)
if(NOT _lockstep_loaded AND NOT _lockstep_in_check)
  set_property(GLOBAL PROPERTY _lockstep_loaded TRUE)
  set_property(GLOBAL PROPERTY _lockstep_takes_parts TRUE)
endif()
get_property(_lockstep_takes_parts GLOBAL PROPERTY _lockstep_takes_parts)

# The part for archives.
if(_lockstep_takes_parts AND NOT COMMAND _lockstep_download)
  include("${CMAKE_CURRENT_LIST_DIR}/archive.cmake")
endif()

# The part for running git and patch programs.
if(_lockstep_takes_parts AND NOT COMMAND _lockstep_isolate)
  include("${CMAKE_CURRENT_LIST_DIR}/isolate.cmake")
endif()

# The part for git sources.
if(_lockstep_takes_parts AND NOT COMMAND _lockstep_check_out)
  include("${CMAKE_CURRENT_LIST_DIR}/git.cmake")
endif()

# The part for patches.
if(_lockstep_takes_parts AND NOT COMMAND _lockstep_patch)
  include("${CMAKE_CURRENT_LIST_DIR}/patch.cmake")
endif()

# The part for packages that have targets for Bazel.
if(_lockstep_takes_parts AND NOT COMMAND _lockstep_begin_hiding)
  include("${CMAKE_CURRENT_LIST_DIR}/hide.cmake")
  include("${CMAKE_CURRENT_LIST_DIR}/enclose.cmake")
  include("${CMAKE_CURRENT_LIST_DIR}/find.cmake")
  include("${CMAKE_CURRENT_LIST_DIR}/pkgconfig.cmake")
  include("${CMAKE_CURRENT_LIST_DIR}/results.cmake")
  include("${CMAKE_CURRENT_LIST_DIR}/switches.cmake")
  include("${CMAKE_CURRENT_LIST_DIR}/departures.cmake")
  file(REMOVE_RECURSE "${CMAKE_BINARY_DIR}/.lockstep/hidden")
  _lockstep_repair_cache()
  _lockstep_forget_chosen_switches()
endif()

if(_lockstep_loaded)
  if(_lockstep_takes_parts)
    _lockstep_note_earlier_finds()
  endif()
  return()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/visible.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/try_compile.cmake")

# The project of a package's check needs no more than that.
if(_lockstep_in_check)
  cmake_language(DEFER CALL _lockstep_adjust_check)
  return()
endif()

include(FetchContent)
include("${CMAKE_CURRENT_LIST_DIR}/add.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/group.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/records.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/choose.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/tree.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/scope.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/subdirectory.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/commands.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/environment.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/checks.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/links.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/names.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/override.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/redirect.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/strays.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/export.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/viewer.cmake")

option(LOCKSTEP_FORCE_BUNDLED "Build every package from the manifest's source" OFF)
option(LOCKSTEP_FORCE_SYSTEM "Take every package from the system, or fail" OFF)

# Each package that this configure adds leaves a record here, for `lockstep verify`.
file(REMOVE_RECURSE "${CMAKE_BINARY_DIR}/.lockstep/added")
file(MAKE_DIRECTORY "${CMAKE_BINARY_DIR}/.lockstep/added")

_lockstep_start_listening()
_lockstep_note_earlier_finds()
if(NOT CMAKE_SCRIPT_MODE_FILE)
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _lockstep_find_strays)
endif()
