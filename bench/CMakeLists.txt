find_package(benchmark REQUIRED)
find_package(TBB REQUIRED)

add_executable(scheduler_benchmark scheduler_benchmark.cpp)
target_link_libraries(scheduler_benchmark PRIVATE amarch_graphs benchmark::benchmark TBB::tbb)
set_target_properties(scheduler_benchmark PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
