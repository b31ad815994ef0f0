# The kit: the oracle and everything in fuzzers/ that does not depend on an adapter or an engine.
file(GLOB oracle_sources CONFIGURE_DEPENDS oracles/*.c)
add_library(bufcheck_oracle OBJECT ${oracle_sources})

file(GLOB_RECURSE kit_sources CONFIGURE_DEPENDS fuzzers/*.c)
list(FILTER kit_sources EXCLUDE REGEX "fuzzers/(adapters/.*|worker/entry)\\.c$")
add_library(bufcheck_kit STATIC ${kit_sources} $<TARGET_OBJECTS:bufcheck_oracle>)
foreach(folder include oracles fuzzers)
  target_include_directories(bufcheck_kit PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/${folder}>")
endforeach()
target_compile_definitions(bufcheck_kit PUBLIC "$<BUILD_INTERFACE:_GNU_SOURCE;_FILE_OFFSET_BITS=64>")
target_compile_options(bufcheck_kit PRIVATE -fno-omit-frame-pointer)
if(CMAKE_C_COMPILER_ID STREQUAL "Clang")
  # Whatever coverage a project asks for, the hooks on comparisons must not call themselves.
  target_compile_options(bufcheck_kit PRIVATE -fno-sanitize-coverage=trace-cmp
                         -Wno-unused-command-line-argument)
endif()
# The command links this archive with whichever compiler the engine needs.
set_target_properties(bufcheck_kit bufcheck_oracle PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
set_target_properties(bufcheck_kit PROPERTIES OUTPUT_NAME bufcheck-kit
                      ARCHIVE_OUTPUT_DIRECTORY "${CMAKE_ARCHIVE_OUTPUT_DIRECTORY}/bufcheck")
target_link_libraries(bufcheck_kit PUBLIC m)
add_library(bufcheck::kit ALIAS bufcheck_kit)

# The command compiles these at run time. Compiling them here too puts them under the warnings.
add_library(bufcheck_entry OBJECT fuzzers/worker/entry.c)
add_library(bufcheck_shared_object_adapter OBJECT fuzzers/adapters/shared_object.c)
target_include_directories(bufcheck_shared_object_adapter PRIVATE include)
