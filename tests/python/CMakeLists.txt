# Gymnasium is not in Debian; `./dev gym` runs the tests that need it.
get_directory_property(python DIRECTORY ${PROJECT_SOURCE_DIR}/runtime/python DEFINITION Python_EXECUTABLE)
add_test(NAME Python.Package
         COMMAND ${python} -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}
                 --ignore ${CMAKE_CURRENT_SOURCE_DIR}/gym)
set_tests_properties(Python.Package PROPERTIES
  ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;FORESTL=$<TARGET_FILE:forestl>")
