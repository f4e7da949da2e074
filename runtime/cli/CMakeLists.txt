find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(libedit REQUIRED IMPORTED_TARGET libedit)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(forestl ${sources})
target_link_libraries(forestl PRIVATE forestl_runtime CLI11::CLI11 PkgConfig::libedit)
# CLI11 runs once, on a few words: optimising it would only slow the build.
set_source_files_properties(command_line.cpp PROPERTIES
  COMPILE_DEFINITIONS FORESTL_VERSION="${PROJECT_VERSION}" COMPILE_OPTIONS -O0)
target_compile_options(forestl PRIVATE -O0)
