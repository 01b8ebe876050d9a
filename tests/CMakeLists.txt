find_package(Catch2 REQUIRED)
find_package(TBB REQUIRED)

if(NOT TARGET Catch2::Catch2WithMain)
  file(CONFIGURE OUTPUT catch_main.cpp
       CONTENT "#define CATCH_CONFIG_MAIN\n#include <catch2/catch.hpp>\n")
  add_library(catch_main STATIC ${CMAKE_CURRENT_BINARY_DIR}/catch_main.cpp)
  target_link_libraries(catch_main PUBLIC Catch2::Catch2)
  add_library(Catch2::Catch2WithMain ALIAS catch_main)
endif()

add_library(amarch_test_main OBJECT support/many_threads.cpp)
target_include_directories(amarch_test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(amarch_test_main PUBLIC Catch2::Catch2WithMain TBB::tbb)

# amarch_add_test(<name> SOURCES <file>... [LIBRARIES <target>...] [TIMEOUT <seconds>])
#
# One executable and one ctest entry, both called <name>. The entry is labelled with the name of its
# folder, and the target amarch_<folder>_tests builds all the tests of that folder.
function(amarch_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "TIMEOUT" "SOURCES;LIBRARIES")
  if(NOT arg_TIMEOUT)
    set(arg_TIMEOUT 300)
  endif()
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME layer)

  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE amarch_test_main ${arg_LIBRARIES})
  # Catch2's macros are slow to optimise, and the time is spent in the libraries.
  target_compile_options(${name} PRIVATE -O0)
  if(AMARCH_SANITIZE MATCHES thread)
    # These are slow there, and have no threads to race.
    set(selection "~[one thread]")
  endif()
  add_test(NAME ${name} COMMAND ${name} ${selection})
  set_tests_properties(${name} PROPERTIES TIMEOUT ${arg_TIMEOUT} LABELS ${layer})

  if(NOT TARGET amarch_${layer}_tests)
    add_custom_target(amarch_${layer}_tests)
  endif()
  add_dependencies(amarch_${layer}_tests ${name})
endfunction()

# amarch_add_pytests([ENVIRONMENT <name=value>...])
#
# One ctest entry for each test_*.py of this folder. They run the real program, and judge it with
# numpy.
function(amarch_add_pytests)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "" "ENVIRONMENT")
  find_program(Python_EXECUTABLE python3 HINTS ${PROJECT_SOURCE_DIR}/build/venv/bin REQUIRED
               DOC "A Python with the packages that tools/test installs")
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME layer)
  set(environment AMARCH_PROGRAM=$<TARGET_FILE:amarch> ${arg_ENVIRONMENT})
  if(AMARCH_SANITIZE)
    set(suppressions ${PROJECT_SOURCE_DIR}/tests/support/leaks.supp)
    list(APPEND environment AMARCH_SANITIZED=1
         LSAN_OPTIONS=suppressions=${suppressions}:print_suppressions=0)
  endif()

  file(GLOB test_files CONFIGURE_DEPENDS test_*.py)
  foreach(file IN LISTS test_files)
    cmake_path(GET file STEM stem)
    string(REGEX REPLACE "^test" ${layer} name ${stem})
    add_test(NAME ${name} COMMAND ${Python_EXECUTABLE} -B -m pytest --quiet ${file})
    set_tests_properties(${name} PROPERTIES TIMEOUT 900 LABELS ${layer} ENVIRONMENT "${environment}")
  endforeach()
endfunction()

add_subdirectory(runtime)
add_subdirectory(solver)
add_subdirectory(numa)
if(AMARCH_BUILD_TOOLS)
  add_subdirectory(formats)
  add_subdirectory(tools)
  if(AMARCH_BUILD_MPI)
    add_subdirectory(mpi)
  endif()
  if(AMARCH_BUILD_PYTHON)
    add_subdirectory(python)
    add_subdirectory(examples)
  endif()
endif()
# A consumer cannot link sanitized libraries without being sanitized itself.
if(NOT AMARCH_SANITIZE)
  add_subdirectory(package)
endif()
