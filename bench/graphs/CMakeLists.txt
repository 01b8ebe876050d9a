# Links the runtime alone, which shows that it needs no solver.
add_library(amarch_graphs STATIC dimacs.cpp graph.cpp)
target_include_directories(amarch_graphs PUBLIC ..)
target_link_libraries(amarch_graphs PUBLIC amarch::runtime)

add_executable(shortest_paths main.cpp)
target_link_libraries(shortest_paths PRIVATE amarch_graphs)
set_target_properties(shortest_paths PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
