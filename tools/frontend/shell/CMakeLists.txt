find_package(CLI11 REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(TBB REQUIRED)

# What amarch and amarch-mpi share beyond that: the command line, files, tables and reports.
add_library(amarch_shell STATIC
  checksum.cpp
  command_line.cpp
  failure.cpp
  files.cpp
  interrupts.cpp
  loaded_problem.cpp
  model_input.cpp
  named_pairs.cpp
  picked_survey.cpp
  progress_bar.cpp
  receiver_tables.cpp
  report.cpp
  report_json.cpp
  report_text.cpp
  second_array.cpp
  snapping.cpp
  solve_line.cpp
  solving.cpp
  stations.cpp
  warnings.cpp)
target_link_libraries(amarch_shell
  PUBLIC amarch_frontend OpenSSL::Crypto TBB::tbb
  PRIVATE CLI11::CLI11)
set_source_files_properties(command_line.cpp PROPERTIES
  COMPILE_DEFINITIONS AMARCH_VERSION="${PROJECT_VERSION}")
# It runs for microseconds, and optimising its library would double the time to build.
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_OPTIONS -O0)
