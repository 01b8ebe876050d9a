find_package(PkgConfig REQUIRED)
pkg_check_modules(amarch_cairo REQUIRED IMPORTED_TARGET cairo cairo-png cairo-svg)

add_executable(amarch
  command_line.cpp
  commands/compare_command.cpp
  commands/convert_command.cpp
  commands/derived_outputs.cpp
  commands/field_files.cpp
  commands/generate_command.cpp
  commands/gradient_command.cpp
  commands/info_command.cpp
  commands/signed_distance_command.cpp
  commands/solve_command.cpp
  commands/survey_command.cpp
  commands/verify_command.cpp
  main.cpp
  models/layered_earth.cpp
  models/maze.cpp
  models/models.cpp
  plot/canvas.cpp
  plot/axes.cpp
  plot/even_grid.cpp
  plot/isochrones.cpp
  plot/panels.cpp
  plot/plot.cpp
  plot/speed_image.cpp)
target_include_directories(amarch PRIVATE .)
target_link_libraries(amarch PRIVATE amarch_shell PkgConfig::amarch_cairo)
set_target_properties(amarch PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

install(TARGETS amarch)
