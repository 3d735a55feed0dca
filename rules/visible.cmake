# Says which of a machine's headers and libraries a package may use: the toolchain's own, and those that
# system_library= allows. It needs no other file, since a check's own project and `lockstep targets` include it too.

# Sets <out> to what is left of a package's, a library's or a header's name without its case, punctuation, suffix,
# "lib", "static" and "shared". A header in a folder goes by that folder.
function(_lockstep_stem out name)
  string(TOLOWER "${name}" stem)
  string(REGEX REPLACE "/.*|[.](h|hh|hpp|hxx|a|so[.0-9]*|dylib|lib)$" "" stem "${stem}")
  string(REGEX REPLACE "[^a-z0-9+]" "" stem "${stem}")
  string(REGEX REPLACE "(.)(static|shared)$" "\\1" stem "${stem}")
  string(REGEX REPLACE "(.)lib$" "\\1" stem "${stem}")
  string(REGEX REPLACE "^lib(.+)" "\\1" stem "${stem}")
  set(${out} "${stem}" PARENT_SCOPE)
endfunction()

# Sets <out> to whether a name is allowed. <allowed> are the stems of system_library=, which also stand for names such
# as "png16" for "png", or "ssl" for "openssl". <implied> are the stems of what the searches for those have found.
function(_lockstep_is_allowed out name allowed implied)
  set(${out} FALSE PARENT_SCOPE)
  if(allowed STREQUAL "")
    return()
  endif()
  _lockstep_stem(stem "${name}")
  if(stem IN_LIST allowed OR stem IN_LIST implied)
    set(${out} TRUE PARENT_SCOPE)
  endif()
  foreach(other IN LISTS allowed)
    string(FIND "${stem}" "${other}" start)
    string(FIND "${other};" "${stem};" end)
    # One or two letters would match by chance.
    if(stem MATCHES "..." AND other MATCHES "..." AND (start EQUAL 0 OR end GREATER 0))
      set(${out} TRUE PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

# Sets <out> to whether a "header" or a "library" is the toolchain's own. <file> is where it is, or "".
function(_lockstep_is_toolchain_part out kind name file)
  _lockstep_is_standard_name(own ${kind} "${name}")
  if(file MATCHES "/(lib[0-9]*/(gcc|gcc-cross|clang)|include/([^/]+/)?c[+][+])/")
    set(own TRUE)
  elseif(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT file MATCHES "^/(usr/local|usr/pkg|opt/homebrew|opt/local)/")
    # Other systems keep what is installed apart from their SDK.
    _lockstep_compiler_folders(folders ${kind})
    foreach(folder IN LISTS folders CMAKE_OSX_SYSROOT CMAKE_SYSROOT)
      cmake_path(IS_PREFIX folder "${file}" NORMALIZE inside)
      if(inside)
        set(own TRUE)
      endif()
    endforeach()
  endif()
  set(${out} ${own} PARENT_SCOPE)
endfunction()

# Sets <out> to the folders in which the compilers find a "header" or a "library" with no flag.
function(_lockstep_compiler_folders out kind)
  set(folders ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES} ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES})
  if(kind STREQUAL "header")
    set(folders ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES} ${CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES})
  endif()
  set(${out} "${folders}" PARENT_SCOPE)
endfunction()

# Sets <out> to the file that `#include <name>` or `-lname` gets with no flag, or to "".
function(_lockstep_locate out kind name)
  set(files "${name}")
  if(kind STREQUAL "library" AND NOT name MATCHES "[.](a|so[.0-9]*|dylib)$")
    set(files "lib${name}.so" "lib${name}.a" "lib${name}.dylib" "lib${name}.tbd" "lib${name}.dll.a")
  endif()
  _lockstep_compiler_folders(folders ${kind})
  foreach(folder IN LISTS folders)
    foreach(file IN LISTS files)
      if(EXISTS "${folder}/${file}")
        set(${out} "${folder}/${file}" PARENT_SCOPE)
        return()
      endif()
    endforeach()
  endforeach()
  set(${out} "" PARENT_SCOPE)
endfunction()

# Sets <out> to what `#include <name>` or `-lname` gets: a "visible" file, a "hidden" one, or "nothing".
function(_lockstep_visibility out kind name allowed implied)
  _lockstep_locate(file ${kind} "${name}")
  _lockstep_is_toolchain_part(is_own ${kind} "${name}" "${file}")
  _lockstep_is_allowed(is_allowed "${name}" "${allowed}" "${implied}")
  if(is_own OR is_allowed)
    set(${out} visible PARENT_SCOPE)
  elseif(file STREQUAL "")
    set(${out} nothing PARENT_SCOPE)
  else()
    set(${out} hidden PARENT_SCOPE)
  endif()
endfunction()

# Sets <out> to whether a name is that of a part of the C library, the kernel or a compiler's runtime. On Linux these
# share their folders with all that is installed, so only the name tells.
function(_lockstep_is_standard_name out kind name)
  set(libraries
    anl asan atomic c c++ c++abi c++experimental c++fs crypt dl gcc gcc_eh gcc_s gcov gomp iomp5 lsan m mvec omp
    pthread quadmath resolv rt ssp stdc++ stdc++exp stdc++fs supc++ tsan ubsan util)
  set(folders arpa asm asm-generic bits gnu linux misc mtd net netinet netpacket protocols rdma scsi sound video xen)
  set(headers
    a.out aio aliases alloca ar argp argz assert byteswap complex cpio crypt ctype dirent dlfcn elf endian envz err
    errno error execinfo fcntl features fenv float fmtmsg fnmatch fpu_control fstab fts ftw gconv getopt glob
    gnu-versions grp gshadow iconv ieee754 ifaddrs inttypes iso646 langinfo lastlog libgen libintl limits link locale
    malloc math mcheck memory mntent monetary mqueue netdb nl_types nss obstack omp paths poll printf proc_service
    pthread pty pwd re_comp regex resolv rpc/netdb sched search semaphore setjmp sgtty shadow signal spawn stab stdalign
    stdarg stdbit stdbool stdc-predef stddef stdint stdio stdio_ext stdlib stdnoreturn string strings stropts syscall
    sysexits syslog tar termio termios tgmath thread_db threads time ttyent uchar ucontext ulimit unistd utime utmp
    utmpx values wait wchar wctype wordexp xlocale)
  set(sys_headers
    acct auxv bitypes cachectl cdefs debugreg dir elf epoll errno eventfd fanotify fcntl file fsuid gmon gmon_out
    hwprobe ifunc inotify io ioctl ipc kd klog membarrier mman mount msg mtio param pci perm personality pidfd
    platform/ppc platform/x86 poll prctl procfs profil ptrace queue quota random raw reboot reg resource rseq select sem
    sendfile shm signal signalfd single_threaded socket socketvar soundcard stat statfs statvfs swap syscall sysctl
    sysinfo syslog sysmacros termios time timeb timerfd times timex ttychars ttydefaults types ucontext uio un unistd
    user utsname vfs vlimit vm86 vt wait xattr)

  set(list headers)
  if(kind STREQUAL "library")
    set(list libraries)
    string(REGEX REPLACE "^lib(.+)[.](a|so[.0-9]*)$" "\\1" name "${name}")
  elseif(name MATCHES "^sys/(.+)[.]h$")
    set(list sys_headers)
    set(name "${CMAKE_MATCH_1}")
  elseif(name MATCHES "^([^/]+)/" AND NOT name MATCHES "^rpc/")
    set(list folders)
    string(REGEX REPLACE "/.*" "" name "${name}")
  else()
    string(REGEX REPLACE "[.]h$" "" name "${name}")
  endif()
  set(${out} FALSE PARENT_SCOPE)
  if("${name}" IN_LIST ${list})
    set(${out} TRUE PARENT_SCOPE)
  endif()
endfunction()
