find_package(TBB REQUIRED)

amarch_add_test(runtime_contract SOURCES contract_test.cpp ending_test.cpp threads_test.cpp
                LIBRARIES amarch_internal amarch::runtime TBB::tbb TIMEOUT 900)
amarch_add_test(runtime_policies SOURCES policies_test.cpp machine_test.cpp
                LIBRARIES amarch_internal amarch::runtime)
amarch_add_test(runtime_research SOURCES custom_scheduler_test.cpp metrics_test.cpp
                simulation_test.cpp LIBRARIES amarch_internal amarch::runtime TIMEOUT 900)
amarch_add_test(runtime_shortest_paths SOURCES shortest_paths_test.cpp LIBRARIES amarch_graphs)
add_test(NAME runtime_real_roads COMMAND runtime_shortest_paths [data])
set_tests_properties(runtime_real_roads PROPERTIES TIMEOUT 300 LABELS runtime
                     SKIP_REGULAR_EXPRESSION "SKIPPED.*AMARCH_DATA_DIR")

foreach(test IN ITEMS runtime_contract runtime_policies runtime_research)
  target_include_directories(${test} PRIVATE ${PROJECT_SOURCE_DIR}/runtime/src)
endforeach()
target_compile_definitions(runtime_shortest_paths PRIVATE AMARCH_ROOT="${PROJECT_SOURCE_DIR}")

# It replaces the global allocator to count bytes, which the sanitizers do too.
if(NOT AMARCH_SANITIZE)
  amarch_add_test(runtime_memory SOURCES memory_test.cpp LIBRARIES amarch::runtime)
endif()
