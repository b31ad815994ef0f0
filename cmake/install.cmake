# What an installation holds for other builds to find it by, and the packages made of it.
include(CMakePackageConfigHelpers)

function(bufcheck_export target name)
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS ${target} EXPORT bufcheck ${ARGN} INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
endfunction()

bufcheck_export(bufcheck_shared bufcheck)
bufcheck_export(bufcheck_static static)
install(DIRECTORY include/bufcheck TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
install(DIRECTORY docs/ TYPE DOC PATTERN *.in EXCLUDE)
if(BUFCHECK_KIT)
  bufcheck_export(bufcheck command)
  bufcheck_export(bufcheck_kit kit DESTINATION "${CMAKE_INSTALL_LIBDIR}/bufcheck")
  bufcheck_export(bufcheck_replayer replayer DESTINATION "${CMAKE_INSTALL_LIBDIR}/bufcheck")
endif()

# The manual page is made from the command's own help, so it lists every command and flag.
if(BUFCHECK_KIT AND NOT CMAKE_CROSSCOMPILING AND NOT BUFCHECK_SANITIZE)
  set(script "${PROJECT_SOURCE_DIR}/cmake/manual.cmake")
  set(template "${PROJECT_SOURCE_DIR}/docs/bufcheck.1.in")
  add_custom_command(OUTPUT bufcheck.1 DEPENDS bufcheck "${script}" "${template}" VERBATIM
                     COMMAND "${CMAKE_COMMAND}" "-DPROGRAM=$<TARGET_FILE:bufcheck>"
                             "-DVERSION=${PROJECT_VERSION}" "-DTEMPLATE=${template}" -P "${script}")
  add_custom_target(bufcheck_manual ALL DEPENDS bufcheck.1)
  install(FILES "${PROJECT_BINARY_DIR}/bufcheck.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
endif()

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/bufcheck")
install(EXPORT bufcheck NAMESPACE bufcheck:: FILE bufcheck-targets.cmake
        DESTINATION "${package_folder}")
configure_package_config_file(cmake/bufcheck-config.cmake.in package/bufcheck-config.cmake
                              INSTALL_DESTINATION "${package_folder}" PATH_VARS CMAKE_INSTALL_DATADIR)
write_basic_package_version_file(package/bufcheck-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/package/bufcheck-config.cmake"
              "${PROJECT_BINARY_DIR}/package/bufcheck-config-version.cmake"
              cmake/bufcheck-fuzzers.cmake
        DESTINATION "${package_folder}")

# Relative to itself, because `cmake --install --prefix` comes after this is written.
file(RELATIVE_PATH library_to_include "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/bufcheck.pc.in bufcheck.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/bufcheck.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_VERBATIM_VARIABLES ON)
  set(CPACK_PACKAGE_VENDOR bufcheck)
  set(CPACK_PACKAGE_CONTACT bufcheck CACHE STRING "The maintainer that a package names")
  set(CPACK_PACKAGE_DESCRIPTION "A library, fuzz targets and a command for strided-buffer code.")
  set(CPACK_RESOURCE_FILE_LICENSE "${PROJECT_SOURCE_DIR}/LICENSE")
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/\\.git(/|$)" "/build/" "/bufcheck-out/" "/__pycache__/" "_cache/")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  if(BUFCHECK_KIT)
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "clang, libclang-rt-dev, llvm")
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS "afl++, git")
  endif()
  include(CPack)
endif()
