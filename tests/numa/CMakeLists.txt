# Only tools/test-numa runs it, on the machine that it expects. It is built anyway, to keep it sound.
add_executable(numa_tests numa_test.cpp)
target_link_libraries(numa_tests PRIVATE amarch_test_main amarch_internal amarch::solver)
target_include_directories(numa_tests PRIVATE ${PROJECT_SOURCE_DIR}/runtime/src)
target_compile_options(numa_tests PRIVATE -O0)
