find_package(PkgConfig REQUIRED)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# The library as the fuzzers build it, behind its adapter.
add_library(bufcheck_tunable STATIC ${library_sources} ../fuzzers/adapters/library.c)
target_include_directories(bufcheck_tunable PUBLIC ../include ../src)
target_compile_definitions(bufcheck_tunable PUBLIC BC_TUNABLE)

add_library(test_support STATIC unit/support.c unit/allocation.c)
target_link_options(test_support PUBLIC LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc
                    LINKER:--undefined=__wrap_malloc)
target_link_libraries(test_support PUBLIC bufcheck_tunable bufcheck_cli PkgConfig::CMOCKA)
set_target_properties(bufcheck_tunable test_support PROPERTIES
                      ARCHIVE_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")

file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${unit_tests})
  cmake_path(GET source STEM name)
  add_executable(${name} "${source}")
  target_link_libraries(${name} PRIVATE test_support)
  target_compile_definitions(${name} PRIVATE "PROJECT_ROOT=\"${PROJECT_SOURCE_DIR}\"")
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  add_test(NAME ${name} COMMAND ${name})
endforeach()

function(add_example name expected_output)
  add_executable(pep_${name} ../examples/pep3118/${name}.c)
  target_link_libraries(pep_${name} PRIVATE bufcheck_static)
  set_target_properties(pep_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  add_test(NAME examples/${name} COMMAND pep_${name})
  set_tests_properties(examples/${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected_output}\n$")
endfunction()
add_example(1_image "suboffsets do not allow it\nred at x 30, y 50: 200\nviews out: 1\nviews out: 0")
add_example(2_fixed_bytes "read-only\nhello: format B, shape \\(5\\)")
add_example(3_simple_consumer "4 bytes, sum 10\nrefused: the memory is not contiguous as asked")
add_example(4_contiguous_consumer "on a copy: AD\nin place: DEF\nafterwards: AbcDEF")

# Both presets compile the Python package, which puts it under their warnings and clang-tidy.
find_program(Python_EXECUTABLE NAMES python python3 HINTS "${PROJECT_SOURCE_DIR}/build/venv/bin")
find_package(Python 3.11 COMPONENTS Interpreter Development.Module)
if(Python_FOUND AND NOT CMAKE_CROSSCOMPILING)
  add_subdirectory(../python "${PROJECT_BINARY_DIR}/python")
  set(has_package ON)
else()
  message(STATUS "The Python package needs Python 3.11 and its headers, so its tests are off")
endif()

add_executable(decode golden/decode.c)
target_link_libraries(decode PRIVATE bufcheck_cli)
set_target_properties(decode PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")

# The command links the kit into programs of its own, which a sanitized kit does not suit.
if(BUFCHECK_SANITIZE)
  return()
endif()
set(environment "BUFCHECK_CACHE=${PROJECT_BINARY_DIR}/cache" "BUFCHECK_BUILD=${PROJECT_BINARY_DIR}"
                "PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/cli")

# The folder is read when the test runs, so a new case needs no other edit.
add_test(NAME regressions COMMAND bufcheck replay "${PROJECT_SOURCE_DIR}/corpus/regressions")
add_test(NAME seeds COMMAND bufcheck replay "${PROJECT_SOURCE_DIR}/corpus/seeds"
                                            "${PROJECT_SOURCE_DIR}/corpus/library")
set_tests_properties(regressions seeds PROPERTIES ENVIRONMENT "${environment}")

find_program(PYTEST pytest HINTS "${PROJECT_SOURCE_DIR}/build/venv/bin" REQUIRED)
file(GLOB python_tests CONFIGURE_DEPENDS cli/test_*.py python/test_*.py slow/test_*.py)
foreach(source ${python_tests})
  cmake_path(GET source STEM name)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  add_test(NAME ${group}/${name} COMMAND "${PYTEST}" -q "${source}"
           WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
  set_tests_properties(${group}/${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 1500)
  if(NOT has_package AND "${group}/${name}" MATCHES "^python/|^slow/test_(peers|wheel|python)")
    set_tests_properties(${group}/${name} PROPERTIES DISABLED ON)
  endif()
endforeach()
