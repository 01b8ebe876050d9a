# Links the runtime alone, which shows that it needs no solver.
add_library(amarch_graphs STATIC dimacs.cpp generators.cpp graph.cpp)
target_include_directories(amarch_graphs PUBLIC .. ${PROJECT_SOURCE_DIR}/runtime/internal)
target_link_libraries(amarch_graphs PUBLIC amarch::runtime)

find_package(TBB REQUIRED)
add_executable(shortest_paths arguments.cpp main.cpp)
target_link_libraries(shortest_paths PRIVATE amarch_graphs TBB::tbb)
set_target_properties(shortest_paths PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
