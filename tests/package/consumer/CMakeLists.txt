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
  if(TARGET amarch OR TARGET amarch_internal OR CMAKE_BUILD_TYPE)
    message(FATAL_ERROR "amarch added more than its libraries to this project")
  endif()
else()
  find_package(amarch 0.1 REQUIRED)
endif()

file(READ ../../../README.md readme)
string(REGEX MATCH "```cpp\n([^`]+)```" found "${readme}")
file(CONFIGURE OUTPUT readme.cpp CONTENT "${CMAKE_MATCH_1}" @ONLY)
set_property(DIRECTORY PROPERTY CMAKE_CONFIGURE_DEPENDS ../../../README.md)

enable_testing()
add_executable(readme ${PROJECT_BINARY_DIR}/readme.cpp)
target_link_libraries(readme PRIVATE amarch::solver)
add_test(readme readme)
set_tests_properties(readme PROPERTIES PASS_REGULAR_EXPRESSION "^3\\.32667 s\n$")

add_executable(surface surface.cpp)
target_link_libraries(surface PRIVATE amarch::runtime amarch::solver)
add_test(surface surface)
