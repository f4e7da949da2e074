# The tests replay each target's seeds, and the inputs that once broke it.
set(script_inputs stdlib examples tests/scripts tests/fuzz/script)
set(csv_inputs tests/cases/files tests/fuzz/csv)

foreach(target script csv)
  add_executable(${target}_fuzzer ${target}_fuzzer.cpp)
  target_link_libraries(${target}_fuzzer PRIVATE forestl_runtime)
  if(FORESTL_FUZZ)
    target_link_options(${target}_fuzzer PRIVATE -fsanitize=fuzzer)
  else()
    target_sources(${target}_fuzzer PRIVATE replay.cpp)
  endif()
  add_test(NAME Fuzz.${target} COMMAND ${target}_fuzzer -runs=0 ${${target}_inputs}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()
