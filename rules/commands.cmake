# Wraps those of CMake's commands whose arguments no variable shows. A wrapper is for good, and so it also gets the
# project's own calls, which it must pass on as they are.

# _lockstep_wrap(<command> <macro> <policy>...)
#
# Makes <command> call <macro>(<command>), which has the arguments as the list _lockstep_words. The policies are
# those that the command follows. Unless they were copied, it would follow lockstep's and not its caller's.
function(_lockstep_wrap command macro)
  get_property(wrapped GLOBAL PROPERTY "_lockstep_wrapped ${command}")
  if(wrapped)
    return()
  endif()
  set_property(GLOBAL PROPERTY "_lockstep_wrapped ${command}" TRUE)

  # To define a command renames the old one by a "_" in front. Other wrappers, such as vcpkg's, call _<command>.
  # So this one takes that name too, which leaves CMake's own as __<command> whichever wrapper comes first.
  set(names "_${command}")
  if(NOT COMMAND "_${command}")
    list(PREPEND names "${command}")
  endif()
  set(policies "${ARGN}")
  foreach(name IN LISTS names)
    string(CONFIGURE [[
      function(@name@)
        set(_lockstep_old_policies "")
        foreach(_lockstep_policy IN ITEMS @policies@)
          if(POLICY ${_lockstep_policy})
            cmake_policy(GET ${_lockstep_policy} _lockstep_status PARENT_SCOPE)
            if(NOT _lockstep_status STREQUAL "NEW")
              list(APPEND _lockstep_old_policies ${_lockstep_policy})
            endif()
          endif()
        endforeach()
        set(_lockstep_count ${ARGC})
        set(_lockstep_words "${ARGV}")
        @macro@(@command@)
      endfunction()]] code @ONLY)
    cmake_language(EVAL CODE "${code}")
  endforeach()
endfunction()

# In a wrapper's macro, calls CMake's own command. A list would lose the arguments that are empty or have a ";".
macro(_lockstep_call_original command)
  cmake_policy(PUSH)
  set(CMAKE_WARN_DEPRECATED OFF)
  foreach(_lockstep_policy IN LISTS _lockstep_old_policies)
    cmake_policy(SET ${_lockstep_policy} OLD)
  endforeach()
  _lockstep_argument_references(_lockstep_references ${_lockstep_count})
  cmake_language(EVAL CODE "__${command}(${_lockstep_references})")
  cmake_policy(POP)
endmacro()

# Sets <out> to code that gives a function's first <count> arguments.
function(_lockstep_argument_references out count)
  set(code "")
  if(count GREATER 0)
    math(EXPR last "${count} - 1")
    foreach(index RANGE ${last})
      string(APPEND code " \"\${ARGV${index}}\"")
    endforeach()
  endif()
  set(${out} "${code}" PARENT_SCOPE)
endfunction()
