include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/lfa-design)
set(header_folder ${CMAKE_INSTALL_INCLUDEDIR}/lfa-design)
install(TARGETS lfa_lfa lfa_optimize lfa_mg lfa_tasks lfa_reports lfa_api EXPORT targets
        ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR}/lfa-design)
install(EXPORT targets NAMESPACE lfa-design:: DESTINATION ${package_folder})
write_basic_package_version_file(lfa-design-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/lfa-design-config.cmake cmake/dependencies.cmake
              ${PROJECT_BINARY_DIR}/lfa-design-config-version.cmake DESTINATION ${package_folder})

# The public headers. All others are internal, and stay in the source tree.
install(FILES api/lfa_design.hpp DESTINATION ${header_folder})
foreach(header lfa/error lfa/method lfa/operator lfa/rational lfa/stencil mg/options optimize/options
        # What those forward to.
        lfa/core/error lfa/core/rational lfa/core/sampling lfa/core/stencil lfa/input/method lfa/model/operator)
  get_filename_component(folder ${header} DIRECTORY)
  install(FILES ${header}.hpp DESTINATION ${header_folder}/${folder})
endforeach()
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN __pycache__ EXCLUDE)

if(LFA_BUILD_CLI)
  add_custom_command(TARGET lfa-design POST_BUILD
                     COMMAND $<TARGET_FILE:lfa-design> --manual > lfa-design.1
                     COMMAND $<TARGET_FILE:lfa-design> --completion > lfa-design.bash)
  install(TARGETS lfa-design)
  install(FILES ${PROJECT_BINARY_DIR}/lfa-design.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${PROJECT_BINARY_DIR}/lfa-design.bash RENAME lfa-design
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The lfa-design authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gnuplot-nox)
# What find_package(lfa-design) looks for.
file(STRINGS tools/packages/link.txt link_packages)
list(JOIN link_packages ", " CPACK_DEBIAN_PACKAGE_SUGGESTS)
include(CPack)
