set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI 3.0 REQUIRED COMPONENTS CXX)

add_executable(amarch-mpi
  cpus.cpp
  grid/decomposition.cpp
  grid/exchange.cpp
  grid/gather.cpp
  grid/grid_command.cpp
  grid/subdomain_files.cpp
  grid/subdomain_problem.cpp
  job.cpp
  main.cpp
  same_inputs.cpp
  survey/dealer.cpp
  survey/fingerprint.cpp
  survey/gradient_command.cpp
  survey/journal.cpp
  survey/share_out.cpp
  survey/shot_record.cpp
  survey/survey_command.cpp)
target_include_directories(amarch-mpi PRIVATE .)
target_link_libraries(amarch-mpi PRIVATE amarch_subdomains amarch_shell MPI::MPI_CXX)
set_target_properties(amarch-mpi PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

install(TARGETS amarch-mpi)
