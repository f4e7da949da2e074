add_executable(forestl_eval_baseline EXCLUDE_FROM_ALL python/eval_baseline.cpp)
target_link_libraries(forestl_eval_baseline PRIVATE forestl::forestl)

find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  message(STATUS "Google Benchmark was not found, so there is no target forestl_bench")
  return()
endif()

file(GLOB bench_sources CONFIGURE_DEPENDS *.cpp)
add_executable(forestl_bench EXCLUDE_FROM_ALL ${bench_sources} ../support/planted.cpp)
target_link_libraries(forestl_bench PRIVATE forestl_runtime benchmark::benchmark_main)
# A peer gets the whole processor, as the JIT does.
set_source_files_properties(traffic_by_hand.cpp PROPERTIES COMPILE_OPTIONS "-march=native;-Wno-psabi")
