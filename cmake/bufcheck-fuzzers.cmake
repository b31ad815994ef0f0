# bufcheck_add_fuzzers(NAME SOURCES adapter.c ... [LIBRARIES ...] [TARGETS ...] [KERNELS ...]
#                      [CORPUS ...] [NO_SANITIZERS])
#
# Makes NAME_adapter (an object library), NAME_replay (a program and a test), and NAME_fuzzers,
# which builds NAME_fuzz_TARGET for each target and kernel. docs/installing.md has the details.
cmake_policy(VERSION 3.21)

function(bufcheck_add_fuzzers name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "NO_SANITIZERS" "" "SOURCES;LIBRARIES;TARGETS;KERNELS;CORPUS")
  if(arg_UNPARSED_ARGUMENTS OR NOT arg_SOURCES)
    message(FATAL_ERROR "Usage: bufcheck_add_fuzzers(NAME SOURCES file... [LIBRARIES library...] "
                        "[TARGETS target...] [KERNELS name...] [CORPUS path...] [NO_SANITIZERS])")
  endif()
  if(NOT TARGET bufcheck::kit)
    message(FATAL_ERROR "bufcheck_add_fuzzers needs a bufcheck that was configured with "
                        "BUFCHECK_KIT=ON, which takes Jansson (Debian and Ubuntu: libjansson-dev)")
  endif()
  get_property(data GLOBAL PROPERTY BUFCHECK_DATA_DIR)
  _bufcheck_choose_targets(targets "${data}/corpus/seeds" "${arg_TARGETS}")
  _bufcheck_check_kernels("${data}/corpus/seeds" "${arg_KERNELS}")
  list(TRANSFORM targets PREPEND "${data}/corpus/seeds/" OUTPUT_VARIABLE seeds)
  if(DEFINED arg_KERNELS OR NOT arg_TARGETS)
    list(APPEND seeds "${data}/corpus/kernels")
  endif()
  list(APPEND targets ${arg_KERNELS})

  _bufcheck_project_flags(flags)
  string(REGEX MATCH "-fsanitize=[a-z,-]*memory" has_msan "${flags}")
  set(kit bufcheck::kit)
  set(library bufcheck::static)
  # MemorySanitizer has to see every write, and OSS-Fuzz's check of a build every call.
  if(has_msan OR flags MATCHES "-fsanitize(=[a-z,-]*fuzzer|-coverage)" OR DEFINED ENV{LIB_FUZZING_ENGINE})
    _bufcheck_add_own_kit("${data}")
    set(kit bufcheck_own_kit)
    set(library bufcheck_own_library)
  endif()

  # OSS-Fuzz puts its one sanitizer in the compiler flags.
  set(sanitizers "")
  if(NOT arg_NO_SANITIZERS AND NOT has_msan AND NOT DEFINED ENV{LIB_FUZZING_ENGINE})
    set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g)
  endif()
  add_library(${name}_adapter OBJECT ${arg_SOURCES})
  target_compile_options(${name}_adapter PRIVATE ${sanitizers})
  target_link_options(${name}_adapter INTERFACE ${sanitizers})
  target_link_libraries(${name}_adapter PUBLIC ${arg_LIBRARIES} ${library})

  _bufcheck_add_replay(${name} "${data}" "${seeds}" "${arg_CORPUS}")
  if(has_msan)
    message(STATUS "bufcheck: the test ${name}_replay is off, since MemorySanitizer cannot see into "
                   "its JSON reader; `bufcheck replay --sanitizer memory` does its job")
    set_tests_properties(${name}_replay PROPERTIES DISABLED ON)
  endif()
  _bufcheck_add_engines(${name} "${data}" "${targets}" ${kit})
endfunction()

# The flags that a C file of the calling folder gets.
function(_bufcheck_project_flags result)
  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  get_directory_property(options COMPILE_OPTIONS)
  set(${result} "${CMAKE_C_COMPILER_ARG1} ${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${type}} ${options}"
      PARENT_SCOPE)
endfunction()

# The kit and the library, built from their sources with the project's flags.
function(_bufcheck_add_own_kit data)
  if(TARGET bufcheck_own_kit)
    return()
  endif()
  file(GLOB_RECURSE sources "${data}/src/*.c")
  add_library(bufcheck_own_library STATIC EXCLUDE_FROM_ALL ${sources})
  target_include_directories(bufcheck_own_library PRIVATE "${data}/src"
                             PUBLIC "$<TARGET_PROPERTY:bufcheck::static,INTERFACE_INCLUDE_DIRECTORIES>")

  file(GLOB_RECURSE sources "${data}/kit/oracles/*.c" "${data}/kit/fuzzers/*.c")
  list(FILTER sources EXCLUDE REGEX "/kit/fuzzers/(adapters/.*|worker/entry)\\.c$")
  add_library(bufcheck_own_kit STATIC EXCLUDE_FROM_ALL ${sources})
  target_include_directories(bufcheck_own_kit PRIVATE "${data}/kit/oracles" "${data}/kit/fuzzers")
  target_compile_definitions(bufcheck_own_kit PRIVATE _GNU_SOURCE _FILE_OFFSET_BITS=64)
  target_link_libraries(bufcheck_own_kit PUBLIC bufcheck_own_library m)
  # A PLT entry for one of the kit's weak calls would pass for a second sanitizer. The mutator
  # listens to the implementation's comparisons alone.
  target_compile_options(bufcheck_own_kit PRIVATE -w -fno-plt
                         $<$<C_COMPILER_ID:Clang>:-fno-sanitize-coverage=trace-cmp>)
  target_compile_options(bufcheck_own_library PRIVATE -w)
  set_target_properties(bufcheck_own_kit bufcheck_own_library PROPERTIES C_STANDARD 11)
endfunction()

# Every target has a folder of seeds.
function(_bufcheck_choose_targets result seeds wanted)
  file(GLOB known RELATIVE "${seeds}" "${seeds}/*")
  foreach(target IN LISTS wanted)
    if(NOT target IN_LIST known)
      list(JOIN known ", " known)
      message(FATAL_ERROR "bufcheck has no target '${target}'; there are: ${known}. "
                          "A kernel's name goes after KERNELS.")
    endif()
  endforeach()
  if(NOT wanted)
    set(wanted ${known})
  endif()
  set(${result} ${wanted} PARENT_SCOPE)
endfunction()

# Whether the adapter has them shows only when it runs.
function(_bufcheck_check_kernels seeds kernels)
  foreach(kernel IN LISTS kernels)
    if(NOT kernel MATCHES "^[A-Za-z0-9_]+$" OR EXISTS "${seeds}/${kernel}")
      message(FATAL_ERROR "'${kernel}' cannot be a kernel's name, which is letters, digits and "
                          "underscores, and not the name of one of bufcheck's targets")
    endif()
  endforeach()
endfunction()

function(_bufcheck_add_replay name data paths corpus)
  add_executable(${name}_replay)
  target_link_libraries(${name}_replay PRIVATE ${name}_adapter bufcheck::replayer)
  foreach(path IN LISTS corpus)
    cmake_path(ABSOLUTE_PATH path)
    list(APPEND paths "${path}")
  endforeach()
  add_test(NAME ${name}_replay COMMAND ${name}_replay "${data}/corpus/regressions" ${paths})
  set_tests_properties(${name}_replay PROPERTIES ENVIRONMENT ASAN_OPTIONS=allocator_may_return_null=1)
endfunction()

function(_bufcheck_add_engines name data targets kit)
  if(DEFINED ENV{LIB_FUZZING_ENGINE})
    separate_arguments(engine UNIX_COMMAND "$ENV{LIB_FUZZING_ENGINE}")
  elseif(CMAKE_C_COMPILER_ID STREQUAL "Clang")
    set(engine -fsanitize=fuzzer)
    target_compile_options(${name}_adapter PRIVATE -fsanitize=fuzzer-no-link)
    target_link_options(${name}_replay PRIVATE -fsanitize=fuzzer-no-link)
  else()
    message(STATUS "bufcheck: ${name}_fuzzers needs clang; ${name}_replay is built without it")
    return()
  endif()
  if(engine MATCHES "-fsanitize=fuzzer")
    foreach(hook cmp1 cmp2 cmp4 cmp8 const_cmp1 const_cmp2 const_cmp4 const_cmp8 switch)
      list(APPEND engine -Wl,--wrap=__sanitizer_cov_trace_${hook})
    endforeach()
  endif()
  add_custom_target(${name}_fuzzers)
  foreach(target IN LISTS targets)
    set(program ${name}_fuzz_${target})
    add_executable(${program} EXCLUDE_FROM_ALL "${data}/worker/entry.c")
    target_compile_definitions(${program} PRIVATE "BK_TARGET=\"${target}\"")
    target_link_libraries(${program} PRIVATE ${name}_adapter ${kit} ${engine})
    if(DEFINED ENV{LIB_FUZZING_ENGINE} AND CMAKE_CXX_COMPILER_LOADED)
      set_target_properties(${program} PROPERTIES LINKER_LANGUAGE CXX)
    endif()
    add_dependencies(${name}_fuzzers ${program})
  endforeach()
endfunction()
