# Each module becomes a raw string. Editing, adding or removing one configures the build again.
file(GLOB modules CONFIGURE_DEPENDS *.stl)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${modules})
set(entries "")
foreach(module IN LISTS modules)
  cmake_path(GET module STEM name)
  file(READ ${module} text)
  string(APPEND entries "      {\"${name}\", R\"forestl(${text})forestl\"},\n")
endforeach()
configure_file(modules.cpp.in modules.cpp @ONLY)

add_library(forestl_stdlib STATIC ${CMAKE_CURRENT_BINARY_DIR}/modules.cpp)
target_link_libraries(forestl_stdlib PUBLIC forestl_options)
