set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI 3.0 REQUIRED COMPONENTS CXX)

add_executable(amarch-mpi
  block_files.cpp
  block_problem.cpp
  dealer.cpp
  decomposition.cpp
  exchange.cpp
  gather.cpp
  grid_command.cpp
  job.cpp
  journal.cpp
  main.cpp
  shot_record.cpp
  survey_command.cpp)
target_link_libraries(amarch-mpi PRIVATE amarch_subdomains amarch_cli MPI::MPI_CXX)
set_target_properties(amarch-mpi PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

install(TARGETS amarch-mpi)
