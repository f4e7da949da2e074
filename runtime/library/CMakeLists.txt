# One shared object that holds all layers and exports only the public header, so that its users
# need none of our dependencies to build, and may link another LLVM of their own.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
# The Python package shares these.
add_library(forestl_interface OBJECT ${sources})
target_include_directories(forestl_interface PUBLIC include)
target_link_libraries(forestl_interface PUBLIC forestl_runtime)

add_library(forestl_library SHARED)
add_library(forestl::forestl ALIAS forestl_library)
set_target_properties(forestl_library PROPERTIES
  OUTPUT_NAME forestl EXPORT_NAME forestl
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
target_sources(forestl_library PUBLIC
  FILE_SET HEADERS BASE_DIRS include FILES include/forestl/forestl.hpp)
target_compile_features(forestl_library PUBLIC cxx_std_20)
target_link_libraries(forestl_library PRIVATE forestl_interface)
target_link_options(forestl_library PRIVATE LINKER:--exclude-libs,ALL)
