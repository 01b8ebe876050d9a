# Installs the files that find_package(amarch) reads.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/amarch)
configure_package_config_file(${CMAKE_CURRENT_LIST_DIR}/amarchConfig.cmake.in amarchConfig.cmake
                              INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(amarchConfigVersion.cmake COMPATIBILITY AnyNewerVersion)

install(EXPORT amarchTargets NAMESPACE amarch:: DESTINATION ${package_dir})
install(FILES ${PROJECT_BINARY_DIR}/amarchConfig.cmake
              ${PROJECT_BINARY_DIR}/amarchConfigVersion.cmake
        DESTINATION ${package_dir})
