set(prefix ${CMAKE_CURRENT_BINARY_DIR}/prefix)

# Each builds beside this build, from where the sources have the same relative paths.
function(add_consumer_test name)
  add_test(NAME ${name} COMMAND ${CMAKE_CTEST_COMMAND}
    --build-and-test ${CMAKE_CURRENT_SOURCE_DIR}/consumer ${PROJECT_BINARY_DIR}-${name}
    --build-generator ${CMAKE_GENERATOR} --build-noclean
    --build-options -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER} -DCMAKE_BUILD_TYPE= ${ARGN}
    --test-command ${CMAKE_CTEST_COMMAND} --output-on-failure --no-tests=error)
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 LABELS package)
endfunction()

add_test(NAME package_install
         COMMAND ${CMAKE_COMMAND} --install ${PROJECT_BINARY_DIR} --prefix ${prefix})
add_consumer_test(package_found -DCMAKE_PREFIX_PATH=${prefix})
# With this build's flags, so that a compiler cache already has the libraries.
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
add_consumer_test(package_from_sources -Damarch_sources=${PROJECT_SOURCE_DIR}
                  "-DCMAKE_CXX_FLAGS=${CMAKE_CXX_FLAGS_${build_type}}"
                  -DAMARCH_WERROR=${AMARCH_WERROR}
                  -DCMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER})
set_tests_properties(package_install PROPERTIES FIXTURES_SETUP installed LABELS package)
set_tests_properties(package_found PROPERTIES FIXTURES_REQUIRED installed)

add_test(NAME package_examples COMMAND ${CMAKE_CTEST_COMMAND}
  --build-and-test ${PROJECT_SOURCE_DIR}/examples/cpp ${PROJECT_BINARY_DIR}-package_examples
  --build-generator ${CMAKE_GENERATOR} --build-target head_wave
  --build-options -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER} -DCMAKE_PREFIX_PATH=${prefix}
  --test-command head_wave)
set_tests_properties(package_examples PROPERTIES FIXTURES_REQUIRED installed LABELS package)

add_test(NAME package_scheduler COMMAND ${CMAKE_CTEST_COMMAND}
  --build-and-test ${PROJECT_SOURCE_DIR}/examples/scheduler ${PROJECT_BINARY_DIR}-package_scheduler
  --build-generator ${CMAKE_GENERATOR}
  --build-options -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER} -DCMAKE_PREFIX_PATH=${prefix}
  --test-command try_own_heaps)
set_tests_properties(package_scheduler PROPERTIES FIXTURES_REQUIRED installed LABELS package
                     PASS_REGULAR_EXPRESSION "own-heaps: [0-9]+ pops")

if(AMARCH_BUILD_TOOLS)
  add_test(NAME package_program COMMAND ${prefix}/${CMAKE_INSTALL_BINDIR}/amarch --version)
  set_tests_properties(package_program PROPERTIES FIXTURES_REQUIRED installed LABELS package)
endif()

if(AMARCH_BUILD_TOOLS AND AMARCH_BUILD_PYTHON)
  amarch_add_pytests(ENVIRONMENT CMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}
                                 CXX=${CMAKE_CXX_COMPILER} CMAKE_ARGS=-DAMARCH_WERROR=${AMARCH_WERROR}
                                 SKBUILD_BUILD_DIR=${PROJECT_BINARY_DIR}-package_wheel)
endif()

# Never built: it gives clang-tidy the consumer's compile command.
add_library(consumer_for_lint OBJECT EXCLUDE_FROM_ALL consumer/surface.cpp)
target_link_libraries(consumer_for_lint PRIVATE amarch::solver)
