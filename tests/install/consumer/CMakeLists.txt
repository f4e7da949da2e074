cmake_minimum_required(VERSION 3.25)
project(Consumer LANGUAGES CXX)

if(FORESTL_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(forestl GIT_REPOSITORY ${FORESTL_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(forestl)
else()
  find_package(forestl 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE forestl::forestl)
