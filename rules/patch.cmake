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
    _lockstep_isolate(ALL)
    execute_process(COMMAND "${program}" ${arguments}
      INPUT_FILE "${root}/${file}" WORKING_DIRECTORY "${dir}"
      RESULT_VARIABLE failed OUTPUT_VARIABLE log ERROR_VARIABLE log)
    _lockstep_restore_environment()
    if(failed)
      string(REPLACE "\n" "\n  " log "  ${log}")
      message(FATAL_ERROR "lockstep: ${key}: the patch ${file} does not apply:\n${log}\n"
        "Correct it, or run `lockstep lock`, which drops an optional patch that fails.")
    endif()
  endforeach()
endfunction()
