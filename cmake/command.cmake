# The bufcheck command, and the files that it needs at run time.
if(NOT JANSSON_INCLUDE_DIR OR NOT JANSSON_LIBRARY)
  message(FATAL_ERROR "The bufcheck command needs Jansson (Debian and Ubuntu: libjansson-dev). "
                      "-DBUFCHECK_KIT=OFF builds the library alone.")
endif()

file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS cli/*.c)
list(FILTER command_sources EXCLUDE REGEX "cli/(main|replayer|afl_mutator)\\.c$")
add_library(bufcheck_cli STATIC ${command_sources})
target_include_directories(bufcheck_cli PUBLIC cli)
target_include_directories(bufcheck_cli SYSTEM PUBLIC "${JANSSON_INCLUDE_DIR}")
target_link_libraries(bufcheck_cli PUBLIC bufcheck_kit bufcheck_static "${JANSSON_LIBRARY}" m)
foreach(place INCLUDE=INCLUDEDIR LIBRARY=LIBDIR DATA=DATADIR)
  string(REPLACE "=" ";" names ${place})
  list(GET names 0 macro)
  list(GET names 1 folder)
  file(RELATIVE_PATH path "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_${folder}}")
  target_compile_definitions(bufcheck_cli PRIVATE "BIN_TO_${macro}=\"${path}\"")
endforeach()

add_executable(bufcheck cli/main.c)
target_compile_definitions(bufcheck PRIVATE "BUFCHECK_VERSION=\"${PROJECT_VERSION}\"")
target_link_libraries(bufcheck PRIVATE bufcheck_cli)
add_executable(bufcheck::command ALIAS bufcheck)
set_target_properties(bufcheck_cli PROPERTIES ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# A main() for bufcheck_add_fuzzers(). It is shared so that none of its names can meet a project's.
add_library(bufcheck_replayer SHARED cli/replayer.c)
target_link_libraries(bufcheck_replayer PRIVATE bufcheck_cli)
target_link_options(bufcheck_replayer PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(bufcheck_replayer PROPERTIES OUTPUT_NAME bufcheck-replayer
                      C_VISIBILITY_PRESET default
                      LIBRARY_OUTPUT_DIRECTORY "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/bufcheck")
add_library(bufcheck::replayer ALIAS bufcheck_replayer)

add_library(bufcheck_afl_mutator MODULE cli/afl_mutator.c)
target_link_libraries(bufcheck_afl_mutator PRIVATE bufcheck_kit bufcheck_static)
target_link_options(bufcheck_afl_mutator PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(bufcheck_afl_mutator PROPERTIES PREFIX "" OUTPUT_NAME afl-mutator
                      LIBRARY_OUTPUT_DIRECTORY "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/bufcheck")
if(BUFCHECK_INSTALL)
  install(TARGETS bufcheck_afl_mutator DESTINATION "${CMAKE_INSTALL_LIBDIR}/bufcheck")
endif()

add_executable(make_seeds corpus/tools/make_seeds.c)
target_link_libraries(make_seeds PRIVATE bufcheck_cli)
file(GLOB vector_sources CONFIGURE_DEPENDS corpus/tools/vectors/*.c)
add_executable(make_vectors ${vector_sources})
target_link_libraries(make_vectors PRIVATE bufcheck_cli)

# Installs a file or folder, and links it into the build tree.
function(bufcheck_data source destination)
  cmake_path(GET source FILENAME name)
  file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/${destination}")
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${source}" "${PROJECT_BINARY_DIR}/${destination}/${name}"
       SYMBOLIC)
  if(BUFCHECK_INSTALL AND IS_DIRECTORY "${PROJECT_SOURCE_DIR}/${source}")
    install(DIRECTORY "${source}" DESTINATION "${destination}" PATTERN __pycache__ EXCLUDE)
  elseif(BUFCHECK_INSTALL)
    install(FILES "${source}" DESTINATION "${destination}")
  endif()
endfunction()

if(PROJECT_BINARY_DIR STREQUAL PROJECT_SOURCE_DIR)
  message(FATAL_ERROR "Build in a folder of its own, as in: cmake -S . -B build/default")
endif()
set(data "${CMAKE_INSTALL_DATADIR}/bufcheck")
set_property(GLOBAL PROPERTY BUFCHECK_DATA_DIR "${PROJECT_BINARY_DIR}/${data}")
bufcheck_data(include/bufcheck "${CMAKE_INSTALL_INCLUDEDIR}")
bufcheck_data(src "${data}")
bufcheck_data(fuzzers/adapters "${data}")
bufcheck_data(fuzzers/worker/entry.c "${data}/worker")
# MemorySanitizer needs a kit of its own.
bufcheck_data(oracles "${data}/kit")
bufcheck_data(fuzzers "${data}/kit")
foreach(part seeds kernels library regressions vectors views.dict formats.dict)
  bufcheck_data(corpus/${part} "${data}/corpus")
endforeach()
