cmake_minimum_required(VERSION 3.21)
project(bufcheck VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Python's buffer protocol in C, and a kit that tests implementations of it")

option(BUFCHECK_KIT "Build the bufcheck command as well as the library" ON)
option(BUFCHECK_TESTS "Build the tests" OFF)
option(BUFCHECK_WERROR "Treat warnings as errors" OFF)
option(BUFCHECK_SANITIZE "Build everything with ASan and UBSan, to test the kit itself" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Where libraries go, below the prefix")
include(GNUInstallDirs)
# The build tree mirrors an installation, so the command finds its files in one way.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_BINDIR}")
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_LIBDIR}")
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_LIBDIR}")

if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
  add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes
                      -Wmissing-prototypes -Wformat=2 -Wvla)
endif()
if(BUFCHECK_WERROR)
  add_compile_options(-Werror)
endif()
if(BUFCHECK_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/library.cmake)
if(BUFCHECK_KIT)
  include(cmake/kit.cmake)
  include(cmake/command.cmake)
endif()
if(BUFCHECK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
