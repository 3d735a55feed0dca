# CPMUtil and rapids-cmake know nothing of the settings above, so they are given trees that are patched already.
# Each is unpacked outside this folder, which thus may be read-only, and which no build changes.

cmake_policy(PUSH)
cmake_policy(VERSION 3.19...3.24)

function(_lockstep_offline_read out file)
  set(text "")
  if(EXISTS "${file}")
    file(READ "${file}" text)
  endif()
  set(${out} "${text}" PARENT_SCOPE)
endfunction()

# The tree moves into place only once it is whole, since the tools trust any folder that exists.
function(_lockstep_offline_unpack archive dir)
  # With the archive's dates, a changed source could seem older than its object file.
  set(touch "")
  if(CMAKE_VERSION VERSION_GREATER_EQUAL 3.24)
    set(touch TOUCH)
  endif()
  file(REMOVE_RECURSE "${dir}.lockstep-new")
  file(ARCHIVE_EXTRACT INPUT "${archive}" DESTINATION "${dir}.lockstep-new" ${touch})
  file(REMOVE_RECURSE "${dir}")
  file(RENAME "${dir}.lockstep-new" "${dir}")
endfunction()

# Fills a folder of CPMUtil's cache. Older versions of CPMUtil let nobody name another cache than the project's.
# People edit these trees, so one is replaced only if its marker files show other patches or another source.
function(_lockstep_offline_cpmutil archive folder key source)
  set(dir "${CMAKE_SOURCE_DIR}/.cache/cpm/${folder}")
  if(CPM_SOURCE_CACHE)
    # Given a type, a path from the command line becomes absolute.
    set(CPM_SOURCE_CACHE "" CACHE PATH "Where CPMUtil keeps its packages")
    set(dir "${CPM_SOURCE_CACHE}/${folder}")
  endif()
  # Several builds may share the cache. CPM.cmake locks the same file.
  get_filename_component(parent "${dir}" DIRECTORY)
  file(LOCK "${parent}" DIRECTORY GUARD FUNCTION)
  _lockstep_offline_read(old_key "${dir}/.cpm_patch_key")
  _lockstep_offline_read(old_source "${dir}/.lockstep-source")
  if(NOT EXISTS "${dir}"
      OR (EXISTS "${dir}/.cpm_patch_key" AND NOT old_key STREQUAL key)
      OR (EXISTS "${dir}/.lockstep-source" AND NOT old_source STREQUAL source))
    _lockstep_offline_unpack("${archive}" "${dir}")
  endif()
endfunction()

# Gives FetchContent a tree, for which it runs no download and no patch. A folder that the user has named stays.
function(_lockstep_offline_content archive name key source)
  string(TOUPPER "FETCHCONTENT_SOURCE_DIR_${name}" variable)
  set(dir "${CMAKE_BINARY_DIR}/_deps/${name}-offline")
  set(named "${${variable}}")
  if(named AND NOT named STREQUAL dir)
    return()
  endif()
  set(stamp "${key} ${source}")
  _lockstep_offline_read(old_stamp "${dir}/.lockstep-source")
  if(NOT old_stamp STREQUAL stamp)
    _lockstep_offline_unpack("${archive}" "${dir}")
    file(WRITE "${dir}/.lockstep-source" "${stamp}")
  endif()
  set("${variable}" "${dir}" CACHE PATH "The tree from lockstep's offline folder" FORCE)
endfunction()

# Gives rapids-cmake its CPM.cmake, unless the user has named one.
function(_lockstep_offline_cpm script)
  set(copy "${CMAKE_BINARY_DIR}/_deps/CPM-offline.cmake")
  configure_file("${script}" "${copy}" COPYONLY NO_SOURCE_PERMISSIONS)
  set(CPM_DOWNLOAD_LOCATION "${copy}" CACHE FILEPATH "CPM.cmake, from lockstep's offline folder")
endfunction()

cmake_policy(POP)

