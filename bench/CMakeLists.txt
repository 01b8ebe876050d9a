find_package(benchmark REQUIRED)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_executable(scheduler_benchmark scheduler_benchmark.cpp)
target_link_libraries(scheduler_benchmark PRIVATE amarch_graphs benchmark::benchmark TBB::tbb)

if(AMARCH_BUILD_TOOLS)
  add_executable(solver_benchmark floor.cpp solver_benchmark.cpp)
  set_source_files_properties(floor.cpp PROPERTIES COMPILE_FLAGS "${amarch_vector_options}")
  target_include_directories(solver_benchmark PRIVATE . ../solver/src)
  target_link_libraries(solver_benchmark PRIVATE
    amarch::formats amarch_internal amarch::solver benchmark::benchmark hwy::hwy)
endif()
