# Runs the programs that patch a tree. tree.bzl takes the same steps.

function(_lockstep_patch key tree dir)
  _lockstep_root_of(root "${tree}")
  _lockstep_handles(patches "${tree}" PATCH)
  _lockstep_handles(commands "${tree}" PATCH_WITH)
  foreach(patch command IN ZIP_LISTS patches commands)
    _lockstep_get(file "${tree}" PATCH ${patch})
    _lockstep_get(command "${tree}" PATCH_WITH ${command})
    string(REPLACE " " ";" arguments "${command}")
    list(POP_FRONT arguments program)
    _lockstep_program(program "${key}" ${program})
    execute_process(COMMAND ${program} ${arguments}
      INPUT_FILE "${root}/${file}" WORKING_DIRECTORY "${dir}"
      RESULT_VARIABLE failed OUTPUT_VARIABLE log ERROR_VARIABLE log)
    if(failed)
      string(REPLACE "\n" "\n  " log "  ${log}")
      message(FATAL_ERROR "lockstep: ${key}: the patch ${file} does not apply:\n${log}\n"
        "Correct it, or run `lockstep lock`, which drops an optional patch that fails.")
    endif()
  endforeach()
endfunction()

# Sets <out> to the command that starts "git" or "patch".
function(_lockstep_program out key program)
  if(program STREQUAL "git")
    find_package(Git QUIET)
    set(path "${GIT_EXECUTABLE}")
  else()
    find_package(Patch QUIET)
    set(path "${Patch_EXECUTABLE}")
  endif()
  if(NOT path)
    message(FATAL_ERROR "lockstep: ${key} needs the program \"${program}\". Install it, and put it on PATH.")
  endif()
  set(${out} "${path}" PARENT_SCOPE)
  # In a git hook these variables point at the user's own repository.
  if(DEFINED ENV{GIT_DIR} OR DEFINED ENV{GIT_WORK_TREE} OR DEFINED ENV{GIT_INDEX_FILE})
    set(${out} "${CMAKE_COMMAND}" -E env --unset=GIT_DIR --unset=GIT_WORK_TREE --unset=GIT_INDEX_FILE "${path}" PARENT_SCOPE)
  endif()
endfunction()
