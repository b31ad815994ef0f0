# A project with a strided-buffer routine of its own, which it puts under bufcheck.
cmake_minimum_required(VERSION 3.21)
project(gather LANGUAGES C)
enable_testing()

set(GATHER_BUFCHECK_URL "" CACHE STRING "A git URL to fetch bufcheck from, if it is not installed")
set(GATHER_BUFCHECK_TAG main CACHE STRING "The revision to fetch")
if(GATHER_BUFCHECK_URL)
  include(FetchContent)
  FetchContent_Declare(bufcheck GIT_REPOSITORY "${GATHER_BUFCHECK_URL}"
                       GIT_TAG "${GATHER_BUFCHECK_TAG}")
  FetchContent_MakeAvailable(bufcheck)
else()
  find_package(bufcheck 0.1 REQUIRED COMPONENTS kit)
endif()

add_library(gather gather.c)

# gather.c is named again, so that the tests get a build of it with the sanitizers.
bufcheck_add_fuzzers(gather SOURCES adapter.c gather.c TARGETS to_contiguous CORPUS regressions)
