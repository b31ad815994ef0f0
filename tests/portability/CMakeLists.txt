# The programs that tests/slow/test_portability.py builds for another machine, or with MSan.
cmake_minimum_required(VERSION 3.21)
project(portability LANGUAGES C)
set(root "${PROJECT_SOURCE_DIR}/../..")
add_subdirectory("${root}" bufcheck)

add_executable(replay "${root}/cli/replayer.c" "${root}/fuzzers/adapters/library.c" zeroed_json.c)
target_include_directories(replay PRIVATE "${root}/src")
target_compile_definitions(replay PRIVATE BC_TUNABLE)
target_compile_definitions(bufcheck_objects PRIVATE BC_TUNABLE)
target_link_libraries(replay PRIVATE bufcheck_cli)

add_executable(decode ../golden/decode.c zeroed_json.c)
target_link_libraries(decode PRIVATE bufcheck_cli)
