# Runs git and patch so that the user's settings cannot change a tree. isolate.bzl takes the same steps.

# Sets <out> to the path of "git" or "patch".
function(_lockstep_program out key program)
  if(program STREQUAL "git")
    find_package(Git QUIET)
    set(path "${GIT_EXECUTABLE}")
    set(GIT_VERSION_STRING "${GIT_VERSION_STRING}" PARENT_SCOPE)
  else()
    find_package(Patch QUIET)
    set(path "${Patch_EXECUTABLE}")
  endif()
  if(NOT path)
    message(FATAL_ERROR "lockstep: ${key} needs the program \"${program}\". Install it, and put it on PATH.")
  endif()
  set(${out} "${path}" PARENT_SCOPE)
endfunction()

# Changes the environment until _lockstep_restore_environment(). <mode> says what the next program loses:
#   ALL         every setting and variable of git and patch
#   SERVER      the same, less the variables that reach a server
#   REPOSITORY  only git's variables that are neither those nor settings
function(_lockstep_isolate mode)
  # Git's own variables have one of these words after "GIT_". Those that say how to reach a server
  # do not. Neither does a name such as GIT_TOKEN, which a credential helper may read.
  string(JOIN "|" words
    ADVICE ALLOC ALTERNATE ATTR CEILING COMMITTER COMMON CONFIG CURL DEFAULT DIR DISCOVERY FLUSH GLOB GRAFT
    ICASE IMPLICIT INDEX INTERNAL LITERAL MMAP NAMESPACE NO NOGLOB OBJECT OPTIONAL PREFIX PROTOCOL QUARANTINE
    REDIRECT REF REFERENCE REPLACE SHALLOW TEMPLATE TEST TRACE TRACE2 WORK)
  execute_process(COMMAND "${CMAKE_COMMAND}" -E environment OUTPUT_VARIABLE environment)
  string(REGEX MATCHALL "\nGIT_[A-Za-z0-9_]+" hidden "\n${environment}")
  list(TRANSFORM hidden STRIP)
  if(mode STREQUAL "ALL")
    list(REMOVE_ITEM hidden GIT_EXEC_PATH)
    list(APPEND hidden PATCH_GET POSIXLY_CORRECT)
  else()
    list(FILTER hidden INCLUDE REGEX "^GIT_(${words})(_|$)")
  endif()
  if(mode STREQUAL "REPOSITORY")
    list(FILTER hidden EXCLUDE REGEX "^GIT_CONFIG_")
  endif()
  foreach(name IN LISTS hidden)
    _lockstep_change_variable(${name} "")
  endforeach()
  if(mode STREQUAL "REPOSITORY")
    return()
  endif()

  # These replace the defaults that depend on the machine or on git's version.
  string(JOIN "' '" settings
    core.attributesFile=/dev/null
    core.autocrlf=false
    core.eol=lf
    core.hooksPath=/dev/null
    core.longpaths=true
    gc.auto=0
    init.templateDir=
    maintenance.auto=false
    safe.directory=*)
  _lockstep_change_variable(GIT_ATTR_NOSYSTEM 1)
  _lockstep_change_variable(GIT_CONFIG_GLOBAL /dev/null)
  _lockstep_change_variable(GIT_CONFIG_PARAMETERS "'${settings}'")
  _lockstep_change_variable(GIT_CONFIG_SYSTEM /dev/null)
  _lockstep_change_variable(GIT_DEFAULT_HASH sha1)
  _lockstep_change_variable(GIT_DEFAULT_REF_FORMAT files)
endfunction()

# Sets an environment variable, or unsets it if <value> is "", until _lockstep_restore_environment().
function(_lockstep_change_variable name value)
  get_property(changed GLOBAL PROPERTY _lockstep_changed_variables)
  if(NOT name IN_LIST changed)
    set_property(GLOBAL APPEND PROPERTY _lockstep_changed_variables ${name})
    set(old unset)
    if(DEFINED ENV{${name}})
      set(old "=$ENV{${name}}")
    endif()
    set_property(GLOBAL PROPERTY "_lockstep_variable ${name}" "${old}")
  endif()
  if(value STREQUAL "")
    unset(ENV{${name}})
  else()
    set(ENV{${name}} "${value}")
  endif()
endfunction()

function(_lockstep_restore_environment)
  get_property(changed GLOBAL PROPERTY _lockstep_changed_variables)
  foreach(name IN LISTS changed)
    get_property(old GLOBAL PROPERTY "_lockstep_variable ${name}")
    if(old STREQUAL "unset")
      unset(ENV{${name}})
    else()
      # CMake makes a variable empty only if it has a value.
      set(ENV{${name}} "${old}")
      string(SUBSTRING "${old}" 1 -1 old)
      set(ENV{${name}} "${old}")
    endif()
  endforeach()
  set_property(GLOBAL PROPERTY _lockstep_changed_variables "")
endfunction()

# Like _lockstep_isolate(SERVER), and gives git the user's settings for reaching <url>. They come
# after <defaults>, a list of "name=value". It uses its caller's `git`, and the folder `git_scratch`.
function(_lockstep_isolate_for_server url defaults)
  _lockstep_read_server_settings(names records "${url}")
  set(parameters "")
  foreach(setting IN LISTS defaults)
    _lockstep_quote_parameter(setting "${setting}")
    string(APPEND parameters " ${setting}")
  endforeach()

  # Before 2.32 git reads the user's files anyway, and would get each setting twice.
  set(reads_own_files FALSE)
  if(GIT_VERSION_STRING AND GIT_VERSION_STRING VERSION_LESS 2.32)
    set(reads_own_files TRUE)
  endif()

  # A name may hold a space and a value a line break, so each record ends where the next name starts.
  set(trusted "[safe]\n")
  while(NOT names STREQUAL "")
    _lockstep_pop_line(name names)
    string(REGEX MATCH "^[^\n]+" next "${names}")
    string(LENGTH "${name}" length)
    string(SUBSTRING "${records}" ${length} -1 records)
    if(next STREQUAL "")
      string(FIND "${records}" "\n" end REVERSE)
    else()
      string(FIND "${records}" "\n${next}" end)
    endif()
    set(value true)
    if(end GREATER 0)
      math(EXPR length "${end} - 1")
      string(SUBSTRING "${records}" 1 ${length} value)
    endif()
    math(EXPR end "${end} + 1")
    string(SUBSTRING "${records}" ${end} -1 records)

    if(name STREQUAL "safe.directory")
      _lockstep_trust(trusted "${value}")
    elseif(NOT reads_own_files)
      _lockstep_quote_parameter(name "${name}")
      _lockstep_quote_parameter(value "${value}")
      string(APPEND parameters " ${name}=${value}")
    endif()
  endwhile()
  # Another user may own an offline folder.
  foreach(path IN LISTS LOCKSTEP_OFFLINE_REPOSITORIES)
    file(REAL_PATH "${path}" real)
    _lockstep_trust(trusted "${path}")
    _lockstep_trust(trusted "${real}")
  endforeach()

  # A remote on this machine reads safe.directory only from a file. The other settings may hold secrets,
  # so they stay out of files and command lines. GIT_CONFIG_COUNT could not hold an empty one on Windows.
  file(WRITE "${git_scratch}/trusted" "${trusted}")
  _lockstep_isolate(SERVER)
  _lockstep_change_variable(GIT_CONFIG_GLOBAL "${git_scratch}/trusted")
  _lockstep_change_variable(GIT_CONFIG_PARAMETERS "$ENV{GIT_CONFIG_PARAMETERS}${parameters}")
endfunction()

# Sets <names_out> to a line for each of the user's settings for reaching <url>, and <records_out>
# to the same with the values. No other setting of the user's gets to git.
function(_lockstep_read_server_settings names_out records_out url)
  string(JOIN "|" pattern
    [[^(credential[a-z]*|http|ssh|url)\.]]
    [[^core\.(askpass|gitproxy|sshcommand)$]]
    [[^protocol\.(.*\.)?allow$]]
    [[^remote\.origin\.proxy]]
    [[^safe\.directory$]])
  # An includeIf may ask for the repository's folder, or for its remote.
  if(NOT EXISTS "${git_scratch}")
    _lockstep_isolate(ALL)
    execute_process(COMMAND "${git}" init --quiet --bare "${git_scratch}")
    _lockstep_restore_environment()
  endif()
  _lockstep_isolate(REPOSITORY)
  set(remote "remote.origin.url=${url}")
  execute_process(COMMAND "${git}" --git-dir=. -c "${remote}" config --name-only --get-regexp "${pattern}"
    WORKING_DIRECTORY "${git_scratch}" OUTPUT_VARIABLE names ERROR_QUIET ENCODING UTF8)
  execute_process(COMMAND "${git}" --git-dir=. -c "${remote}" config --get-regexp "${pattern}"
    WORKING_DIRECTORY "${git_scratch}" OUTPUT_VARIABLE records ERROR_VARIABLE log RESULT_VARIABLE status ENCODING UTF8)
  _lockstep_restore_environment()
  if(NOT status MATCHES "^[01]$") # 1 says that there are none.
    message(FATAL_ERROR "lockstep: cannot read your git settings:\n  ${log}")
  endif()
  set(${names_out} "${names}" PARENT_SCOPE)
  set(${records_out} "${records}" PARENT_SCOPE)
endfunction()

# Moves the first line of the variable <lines> to <out>. A list would split it at a ";".
function(_lockstep_pop_line out lines)
  string(REGEX MATCH "^([^\n]*)\n?(.*)$" _ "${${lines}}")
  set(${out} "${CMAKE_MATCH_1}" PARENT_SCOPE)
  set(${lines} "${CMAKE_MATCH_2}" PARENT_SCOPE)
endfunction()

function(_lockstep_quote_parameter out text)
  string(REPLACE "'" "'\\''" text "${text}")
  set(${out} "'${text}'" PARENT_SCOPE)
endfunction()

# Adds a folder to the [safe] section in the variable <section>.
function(_lockstep_trust section path)
  string(REGEX REPLACE "[\\\"]" "\\\\\\0" path "${path}")
  set(${section} "${${section}}directory = \"${path}\"\n" PARENT_SCOPE)
endfunction()
