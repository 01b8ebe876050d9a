add_subdirectory(${PROJECT_SOURCE_DIR}/examples/cpp cpp)
add_subdirectory(${PROJECT_SOURCE_DIR}/examples/scheduler scheduler)
amarch_add_pytests(ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python MPLBACKEND=Agg
                               AMARCH_CPP_EXAMPLES=${CMAKE_CURRENT_BINARY_DIR}/cpp)
