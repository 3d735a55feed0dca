include(FetchContent)

# Neither FetchContent nor CPM looks into a patch file. So this function makes the build folder fetch a
# package anew once its patches change. It also sets lockstep_patch_digest, which gives the patched tree
# a folder of its own in CPM_SOURCE_CACHE as part of the patch command.
function(lockstep_watch_patches name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "COMMIT" "PATCHES")
  # A patched checkout is never updated, so its commit counts too.
  set(digest "${arg_COMMIT}")
  foreach(patch IN LISTS arg_PATCHES)
    file(SHA256 "${patch}" sum)
    string(SHA256 digest "${digest} ${sum}")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${patch}")
  endforeach()
  set(lockstep_patch_digest "${digest}" PARENT_SCOPE)

  # FetchContent keeps its stamps in one of two folders, as the policy CMP0168 says.
  string(TOLOWER "${name}" name)
  get_filename_component(base "${FETCHCONTENT_BASE_DIR}" ABSOLUTE BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}")
  foreach(stamps "${base}/${name}-subbuild" "${CMAKE_BINARY_DIR}/CMakeFiles/fc-stamp/${name}")
    set(old "")
    if(EXISTS "${stamps}/lockstep-patches")
      file(READ "${stamps}/lockstep-patches" old)
    endif()
    if(NOT "${old}" STREQUAL "${digest}")
      file(REMOVE_RECURSE "${stamps}")
      file(WRITE "${stamps}/lockstep-patches" "${digest}")
    endif()
  endforeach()
endfunction()
