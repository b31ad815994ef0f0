# libbufcheck, static and shared, with its headers.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.c)
add_library(bufcheck_objects OBJECT ${library_sources})
target_include_directories(bufcheck_objects PRIVATE include src)
set_target_properties(bufcheck_objects PROPERTIES C_VISIBILITY_PRESET hidden)

add_library(bufcheck_static STATIC $<TARGET_OBJECTS:bufcheck_objects>)
add_library(bufcheck_shared SHARED $<TARGET_OBJECTS:bufcheck_objects>)
set_target_properties(bufcheck_static bufcheck_shared PROPERTIES OUTPUT_NAME bufcheck)
set_target_properties(bufcheck_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
foreach(library bufcheck_static bufcheck_shared)
  target_include_directories(${library} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
endforeach()

install(TARGETS bufcheck_static bufcheck_shared)
install(DIRECTORY include/bufcheck TYPE INCLUDE)

# Relative to itself, because `cmake --install --prefix` comes after this is written.
file(RELATIVE_PATH library_to_include "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/bufcheck.pc.in bufcheck.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/bufcheck.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
