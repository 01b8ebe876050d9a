cmake_minimum_required(VERSION 3.22)
project(amarch VERSION 0.3.0 LANGUAGES CXX
        DESCRIPTION "A fast, deterministic parallel solver of the Eikonal equation")

option(AMARCH_BUILD_TOOLS "Build the amarch program" ${PROJECT_IS_TOP_LEVEL})
option(AMARCH_BUILD_MPI "Build the amarch-mpi program too" OFF)
option(AMARCH_BUILD_PYTHON "Build the Python package" OFF)
option(AMARCH_BUILD_TESTS "Build the tests" OFF)
option(AMARCH_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(AMARCH_BUILD_FUZZERS "Build the fuzzers instead of the tests" OFF)
option(AMARCH_JOIN_SOURCES "Compile each target as a few large files" ON)
option(AMARCH_WERROR "Treat warnings as errors" OFF)
set(AMARCH_ONLY_TARGET "" CACHE STRING "The one vector target to build: AVX3, AVX2, SSE4 or NEON")
set(AMARCH_SCHEDULER_SOURCES "" CACHE STRING "Files that call register_scheduler, to build in")
set(AMARCH_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

if(AMARCH_BUILD_MPI AND NOT AMARCH_BUILD_TOOLS)
  message(FATAL_ERROR "AMARCH_BUILD_MPI needs AMARCH_BUILD_TOOLS")
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# The exact operator rounds every operation, so these two override a parent project's flags.
add_compile_options(-fno-fast-math -ffp-contract=off -fno-math-errno)
add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${AMARCH_WERROR}>:-Werror>)

# Compiling the same library templates for each small file would take most of the time to build.
set(CMAKE_UNITY_BUILD ${AMARCH_JOIN_SOURCES})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
if(AMARCH_JOIN_SOURCES)
  # GCC then takes a source file for a header.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endif()

if(AMARCH_SANITIZE)
  add_compile_options(-fsanitize=${AMARCH_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${AMARCH_SANITIZE})
  if(AMARCH_SANITIZE MATCHES thread)
    add_compile_definitions(AMARCH_THREAD_SANITIZER)
  endif()
endif()

include(GNUInstallDirs)

add_subdirectory(runtime)
add_subdirectory(solver)
include(tools/cmake/package.cmake)

if(AMARCH_BUILD_TOOLS OR AMARCH_BUILD_PYTHON)
  add_subdirectory(tools)
endif()
if(AMARCH_BUILD_TESTS OR AMARCH_BUILD_BENCHMARKS)
  add_subdirectory(bench/graphs)
endif()
if(AMARCH_BUILD_FUZZERS)
  add_subdirectory(tests/formats)
elseif(AMARCH_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(AMARCH_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
