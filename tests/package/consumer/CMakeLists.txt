# Someone else's project, which takes amarch from an installed package or from its sources.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

# The libraries must not need what only the program and the tests use.
foreach(package CLI11 Catch2 OpenSSL benchmark fmt nlohmann_json)
  set(CMAKE_DISABLE_FIND_PACKAGE_${package} ON)
endforeach()

if(amarch_sources)
  # This calls add_subdirectory, and so tests both.
  include(FetchContent)
  FetchContent_Declare(amarch SOURCE_DIR ${amarch_sources})
  FetchContent_MakeAvailable(amarch)
  if(TARGET amarch OR TARGET amarch_formats OR CMAKE_BUILD_TYPE)
    message(FATAL_ERROR "amarch added more than its libraries to this project")
  endif()
else()
  find_package(amarch REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE amarch::solver)
