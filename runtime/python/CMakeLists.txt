# The package is laid out in the build folder too, where the tests import it.
if(SKBUILD)
  set(python_need REQUIRED)
elseif(NOT Python_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python_EXECUTABLE /usr/bin/python3 CACHE FILEPATH "The Python to build the package for")
endif()
find_package(Python 3.10 ${python_need} COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.10 CONFIG ${python_need})
endif()
if(NOT pybind11_FOUND)
  message(STATUS "Python's headers or pybind11 are missing, so the Python package is left out")
  return()
endif()

set(package ${PROJECT_BINARY_DIR}/python/forestl)
file(GLOB sources CONFIGURE_DEPENDS native/*.cpp)
# Its extras are link-time optimisation and stripping, which would only slow the build.
pybind11_add_module(forestl_python MODULE NO_EXTRAS ${sources})
set_target_properties(forestl_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
target_link_libraries(forestl_python PRIVATE forestl_interface)
# Other packages bring an LLVM of their own, which must not meet ours.
target_link_options(forestl_python PRIVATE LINKER:--exclude-libs,ALL)
set_source_files_properties(native/module.cpp PROPERTIES
  COMPILE_DEFINITIONS FORESTL_VERSION="${PROJECT_VERSION}")

file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/forestl
     forestl/*.py forestl/*.pyi forestl/py.typed)
foreach(file IN LISTS files)
  add_custom_command(OUTPUT ${package}/${file} DEPENDS forestl/${file} COMMAND
    ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/forestl/${file} ${package}/${file})
  list(APPEND copies ${package}/${file})
endforeach()
add_custom_target(forestl_package ALL DEPENDS forestl_python ${copies})

if(SKBUILD)
  install(TARGETS forestl_python LIBRARY DESTINATION forestl)
  install(TARGETS forestl RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
endif()
