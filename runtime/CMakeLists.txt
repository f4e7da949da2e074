find_package(TBB REQUIRED)
find_package(nlohmann_json REQUIRED)

forestl_layer(forestl_runtime EXCLUDE "^(cli|library)/")
target_link_libraries(forestl_runtime
  PUBLIC forestl_compiler
  PRIVATE TBB::tbb nlohmann_json::nlohmann_json)

add_subdirectory(cli)
add_subdirectory(library)
