find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(amarch_cairo REQUIRED IMPORTED_TARGET cairo cairo-png cairo-svg)

# All but main, which amarch-mpi shares.
add_library(amarch_cli STATIC
  ../frontend/shell/checksum.cpp
  ../frontend/shell/command_line.cpp
  commands/compare_command.cpp
  commands/convert_command.cpp
  ../frontend/shell/failure.cpp
  ../frontend/shell/files.cpp
  commands/generate_command.cpp
  commands/info_command.cpp
  ../frontend/shell/interrupts.cpp
  ../frontend/shell/loaded_problem.cpp
  ../frontend/shell/model_input.cpp
  ../frontend/shell/progress_bar.cpp
  ../frontend/shell/receiver_tables.cpp
  ../frontend/shell/report.cpp
  ../frontend/shell/report_json.cpp
  ../frontend/shell/report_text.cpp
  commands/signed_distance_command.cpp
  commands/solve_command.cpp
  ../frontend/shell/snapping.cpp
  ../frontend/shell/solving.cpp
  ../frontend/shell/warnings.cpp
  ../frontend/shell/stations.cpp
  commands/survey_command.cpp
  commands/verify_command.cpp
  models/layered_earth.cpp
  models/maze.cpp
  models/models.cpp
  plot/canvas.cpp
  plot/frame.cpp
  plot/isochrones.cpp
  plot/panels.cpp
  plot/plot.cpp
  plot/speed_image.cpp)
target_include_directories(amarch_cli PUBLIC . ..)
target_link_libraries(amarch_cli
  PUBLIC amarch::formats amarch_internal amarch::solver fmt::fmt OpenSSL::Crypto TBB::tbb
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json PkgConfig::amarch_cairo)
set_source_files_properties(../frontend/shell/command_line.cpp PROPERTIES
  COMPILE_DEFINITIONS AMARCH_VERSION="${PROJECT_VERSION}")
# These two run for microseconds, and optimising their libraries would double the time to build.
set_source_files_properties(../frontend/shell/command_line.cpp ../frontend/shell/report_json.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_executable(amarch main.cpp)
target_link_libraries(amarch PRIVATE amarch_cli)
set_target_properties(amarch PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

install(TARGETS amarch)
