# The package's extension module. pip builds this folder alone, with no more than a C compiler. The
# tests build it as part of the project, into an importable python/ of the build tree.
cmake_minimum_required(VERSION 3.21)
project(bufcheck_python LANGUAGES C)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)

file(GLOB native_sources CONFIGURE_DEPENDS native/*.c)
add_library(_native MODULE ${native_sources})
target_link_libraries(_native PRIVATE Python::Module ${CMAKE_DL_LIBS})
set_target_properties(_native PROPERTIES PREFIX "" C_VISIBILITY_PRESET hidden)

# A free-threaded CPython has no limited API, and says so by a "t" after its version.
execute_process(
  COMMAND "${Python_EXECUTABLE}" -c "import sysconfig; print(sysconfig.get_config_var('EXT_SUFFIX'))"
  OUTPUT_VARIABLE own_suffix OUTPUT_STRIP_TRAILING_WHITESPACE)
if(own_suffix MATCHES "^\\.cpython-[0-9]+t")
  set_target_properties(_native PROPERTIES SUFFIX "${own_suffix}")
else()
  target_compile_definitions(_native PRIVATE Py_LIMITED_API=0x030B0000)
  set_target_properties(_native PROPERTIES SUFFIX .abi3.so)
endif()

add_library(hooks MODULE hooks/hooks.c)
target_link_libraries(hooks PRIVATE ${CMAKE_DL_LIBS})
target_compile_definitions(hooks PRIVATE _GNU_SOURCE)
target_compile_options(hooks PRIVATE -O2 -fno-sanitize=all)
set_target_properties(hooks PROPERTIES OUTPUT_NAME bufcheck-hooks)

if(PROJECT_IS_TOP_LEVEL)
  file(GLOB_RECURSE core_sources ../src/*.c ../oracles/*.c ../fuzzers/*.c)
  list(FILTER core_sources EXCLUDE REGEX "/fuzzers/(adapters|worker)/")
  add_library(core STATIC ${core_sources})
  target_include_directories(core PUBLIC ../include ../oracles ../fuzzers PRIVATE ../src)
  target_compile_definitions(core PUBLIC _GNU_SOURCE)
  set_target_properties(core PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
  target_link_libraries(_native PRIVATE core m)
  install(TARGETS _native hooks DESTINATION bufcheck)
else()
  target_link_libraries(_native PRIVATE bufcheck_kit bufcheck_static m)
  # Python's type slots keep functions in data pointers.
  target_compile_options(_native PRIVATE -Wno-pedantic)
  target_compile_options(hooks PRIVATE -Wno-pedantic)
  set(package "${PROJECT_BINARY_DIR}/bufcheck")
  set_target_properties(_native hooks PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${package}")
  file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/bufcheck" bufcheck/*.py)
  foreach(module ${modules})
    cmake_path(GET module PARENT_PATH folder)
    file(MAKE_DIRECTORY "${package}/${folder}")
    file(CREATE_LINK "${PROJECT_SOURCE_DIR}/bufcheck/${module}" "${package}/${module}" SYMBOLIC)
  endforeach()

  add_library(scripted MODULE ../tests/python/scripted.c)
  target_link_libraries(scripted PRIVATE Python::Module)
  set_target_properties(scripted PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
endif()

# An extension under test may link another version of the library.
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_options(_native PRIVATE LINKER:--exclude-libs,ALL)
endif()
