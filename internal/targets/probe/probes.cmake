# Adds one program for each library, which links just that library. The File API
# says only how a target is compiled, so the probes show how it is used.

# Sets <out> to the include folders in a library's INSTALL_INTERFACE.
function(_lockstep_installed_includes out library)
  get_property(text TARGET ${library} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
  string(REPLACE "$<INSTALL_PREFIX>" "." text "${text}")
  string(REGEX MATCHALL "[$]<INSTALL_INTERFACE:[^<>]*>" dirs "${text}")
  string(REGEX REPLACE "[$]<INSTALL_INTERFACE:|>" "" dirs "${dirs}")
  list(REMOVE_ITEM dirs "")
  set(${out} "${dirs}" PARENT_SCOPE)
endfunction()

# Writes lockstep-survey: the platform, and a line for each library.
function(_lockstep_add_probes)
  _lockstep_target_machine(system cpu)
  set(survey "${system}-${cpu}\n")
  add_executable(lockstep_probe probe.c probe.cc)
  add_executable(lockstep_features probe.c)
  set(index 0)
  foreach(package IN LISTS ARGN)
    get_property(libraries GLOBAL PROPERTY "_lockstep_libraries ${package}")
    foreach(library IN LISTS libraries)
      # Wherever these two marks turn up, the library is in use.
      set_property(TARGET ${library} APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS LOCKSTEP_USES_${index})
      set_property(TARGET ${library} APPEND PROPERTY INTERFACE_LINK_OPTIONS -DLOCKSTEP_USES_${index})
      add_executable(lockstep_probe_${index} probe.c probe.cc)
      target_link_libraries(lockstep_probe_${index} PRIVATE ${library})
      # The File API leaves out a standard that the compiler's default satisfies, so these defines carry the features.
      foreach(property IN ITEMS COMPILE_FEATURES INTERFACE_COMPILE_FEATURES)
        target_compile_definitions(lockstep_features PRIVATE
          "${property}_${index}=$<JOIN:$<TARGET_PROPERTY:${library},${property}>,+>")
      endforeach()
      get_target_property(type ${library} TYPE)
      string(APPEND survey "${package} ${type} ${library}\n")
      _lockstep_installed_includes(dirs ${library})
      foreach(dir IN LISTS dirs)
        string(APPEND survey "\t${dir}\n")
      endforeach()
      math(EXPR index "${index} + 1")
    endforeach()
  endforeach()
  file(WRITE "${CMAKE_BINARY_DIR}/lockstep-survey" "${survey}")
endfunction()
