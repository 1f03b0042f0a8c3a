# Builds the C library with cargo. Add this folder to a project, or install it and use find_package(noisebake).
cmake_minimum_required(VERSION 3.21)

file(STRINGS ../Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version}")
project(noisebake VERSION ${version} LANGUAGES C)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
find_program(NOISEBAKE_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" REQUIRED)
set(NOISEBAKE_RUST_TARGET "" CACHE STRING "The Rust target, such as aarch64-linux-android, if it is not this machine")
set(NOISEBAKE_RUST_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")

set(built "${NOISEBAKE_RUST_TARGET_DIR}/${NOISEBAKE_RUST_TARGET}/release")
cmake_path(NORMAL_PATH built)
set(noisebake_INCLUDE_DIR "${PROJECT_SOURCE_DIR}/include")
set(noisebake_LIBRARY_DIR "${built}")
set(noisebake_RUNTIME_DIR "${built}")
include(cmake/noisebake-targets.cmake)

# The library is optimised in every configuration, because the kernels are unusably slow otherwise.
add_custom_target(noisebake_cargo ALL
    COMMAND "${NOISEBAKE_CARGO}" build --release --locked --package noisebake-c --target-dir "${NOISEBAKE_RUST_TARGET_DIR}"
        $<$<BOOL:${NOISEBAKE_RUST_TARGET}>:--target=${NOISEBAKE_RUST_TARGET}>
    BYPRODUCTS ${noisebake_STATIC_FILE} ${noisebake_SHARED_FILE} ${noisebake_IMPORT_FILE}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    COMMAND_EXPAND_LISTS USES_TERMINAL VERBATIM)
add_dependencies(noisebake::shared noisebake_cargo)
add_dependencies(noisebake::static noisebake_cargo)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/noisebake")
configure_package_config_file(cmake/noisebake-config.cmake.in noisebake-config.cmake INSTALL_DESTINATION "${package_dir}"
    PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_BINDIR)
write_basic_package_version_file(noisebake-config-version.cmake COMPATIBILITY AnyNewerVersion)

# The pkg-config file finds the others from its own place, so an installation can be moved.
file(RELATIVE_PATH include_from_lib "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(TRANSFORM noisebake_SYSTEM_LIBRARIES PREPEND -l OUTPUT_VARIABLE system_flags)
list(JOIN system_flags " " system_flags)
configure_file(cmake/noisebake.pc.in noisebake.pc @ONLY)

install(FILES include/noisebake.h TYPE INCLUDE)
install(FILES ${noisebake_STATIC_FILE} ${noisebake_IMPORT_FILE} TYPE LIB)
install(PROGRAMS ${noisebake_SHARED_FILE} DESTINATION $<IF:$<BOOL:${WIN32}>,${CMAKE_INSTALL_BINDIR},${CMAKE_INSTALL_LIBDIR}>)
install(FILES "${PROJECT_BINARY_DIR}/noisebake.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
install(FILES cmake/noisebake-targets.cmake "${PROJECT_BINARY_DIR}/noisebake-config.cmake"
    "${PROJECT_BINARY_DIR}/noisebake-config-version.cmake" DESTINATION "${package_dir}")
