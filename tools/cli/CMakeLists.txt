find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(amarch_cairo REQUIRED IMPORTED_TARGET cairo cairo-png cairo-svg)

# All but main, which amarch-mpi shares.
add_library(amarch_cli STATIC
  checksum.cpp
  command_line.cpp
  compare_command.cpp
  convert_command.cpp
  failure.cpp
  files.cpp
  generate_command.cpp
  info_command.cpp
  interrupts.cpp
  loaded_problem.cpp
  model_input.cpp
  progress_bar.cpp
  receiver_tables.cpp
  report.cpp
  report_json.cpp
  report_text.cpp
  signed_distance_command.cpp
  solve_command.cpp
  snapping.cpp
  solving.cpp
  warnings.cpp
  stations.cpp
  survey_command.cpp
  verify_command.cpp
  models/layered_earth.cpp
  models/maze.cpp
  models/models.cpp
  plot/canvas.cpp
  plot/frame.cpp
  plot/isochrones.cpp
  plot/panels.cpp
  plot/plot.cpp
  plot/speed_image.cpp)
target_include_directories(amarch_cli PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(amarch_cli
  PUBLIC amarch::formats amarch_internal amarch::solver fmt::fmt OpenSSL::Crypto TBB::tbb
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json PkgConfig::amarch_cairo)
set_source_files_properties(command_line.cpp PROPERTIES
  COMPILE_DEFINITIONS AMARCH_VERSION="${PROJECT_VERSION}")
# These two run for microseconds, and optimising their libraries would double the time to build.
set_source_files_properties(command_line.cpp report_json.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_executable(amarch main.cpp)
target_link_libraries(amarch PRIVATE amarch_cli)
set_target_properties(amarch PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

install(TARGETS amarch)
