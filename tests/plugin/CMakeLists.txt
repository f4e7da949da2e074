add_library(forestl_plugin MODULE plugin.cpp)
target_link_libraries(forestl_plugin PRIVATE forestl::forestl)
add_executable(forestl_plugin_host host.c)
target_link_libraries(forestl_plugin_host PRIVATE ${CMAKE_DL_LIBS})
add_test(NAME Library.CompilesInAHostWithoutLibm
         COMMAND forestl_plugin_host $<TARGET_FILE:forestl_plugin>)
