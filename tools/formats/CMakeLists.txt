find_package(PNG REQUIRED)
# glibc has it, but where GNU libiconv is installed too, its header is the one that is found.
find_path(AMARCH_ICONV_INCLUDE iconv.h REQUIRED)
find_library(AMARCH_ICONV_LIBRARY iconv HINTS ${AMARCH_ICONV_INCLUDE}/../lib NO_DEFAULT_PATH)
find_package(PkgConfig REQUIRED)
# Debian's CMake package for libzip asks for programs that it does not install.
pkg_check_modules(AMARCH_ZIP REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(AMARCH_YAML REQUIRED IMPORTED_TARGET yaml-cpp)
# segyio is under the LGPL, so it is linked as a shared library. Its CMake package is broken on Debian.
find_path(AMARCH_SEGYIO_INCLUDE segyio/segy.h REQUIRED)
find_library(AMARCH_SEGYIO_LIBRARY ${CMAKE_SHARED_LIBRARY_PREFIX}segyio${CMAKE_SHARED_LIBRARY_SUFFIX}
             REQUIRED)

add_library(amarch_formats STATIC
  src/cells.cpp
  src/csv.cpp
  src/element.cpp
  src/esri.cpp
  src/file_text.cpp
  src/foreign.cpp
  src/headings.cpp
  src/input_file.cpp
  src/layers_below.cpp
  src/layers_grid.cpp
  src/layers_read.cpp
  src/layers_sharp.cpp
  src/layout.cpp
  src/matrix.cpp
  src/matrix_review.cpp
  src/memory.cpp
  src/movingai.cpp
  src/nonlinloc_control.cpp
  src/nonlinloc_layers.cpp
  src/nonlinloc_read.cpp
  src/nonlinloc_stations.cpp
  src/nonlinloc_write.cpp
  src/npy.cpp
  src/npy_header.cpp
  src/npz.cpp
  src/output_file.cpp
  src/pgm.cpp
  src/picks.cpp
  src/png.cpp
  src/point_list.cpp
  src/projection.cpp
  src/raw.cpp
  src/read_array.cpp
  src/ros_map.cpp
  src/rsf.cpp
  src/rsf_header.cpp
  src/segy_layout.cpp
  src/segy_read.cpp
  src/segy_write.cpp
  src/station_columns.cpp
  src/stations.cpp
  src/take_off_angles.cpp
  src/text_cells.cpp
  src/text_decoding.cpp
  src/text_number.cpp
  src/text_table.cpp
  src/trace_grid.cpp
  src/values.cpp
  src/vti.cpp
  src/write_array.cpp)
# Nothing reads the floating-point flags, and without this GCC does not vectorise its choices.
set_source_files_properties(src/take_off_angles.cpp PROPERTIES
  COMPILE_OPTIONS -fno-trapping-math SKIP_UNITY_BUILD_INCLUSION ON)
add_library(amarch::formats ALIAS amarch_formats)
# Of the solver it needs only types, so the fuzzers need not build it.
target_include_directories(amarch_formats
  PUBLIC include ${PROJECT_SOURCE_DIR}/solver/include
  PRIVATE ${PROJECT_SOURCE_DIR}/runtime/internal)
target_include_directories(amarch_formats SYSTEM PRIVATE ${AMARCH_SEGYIO_INCLUDE})
target_link_libraries(amarch_formats
  PUBLIC amarch::runtime
  PRIVATE fmt::fmt PNG::PNG ${AMARCH_SEGYIO_LIBRARY} PkgConfig::AMARCH_ZIP PkgConfig::AMARCH_YAML
          ${CMAKE_DL_LIBS})
if(AMARCH_ICONV_LIBRARY)
  target_link_libraries(amarch_formats PRIVATE ${AMARCH_ICONV_LIBRARY})
endif()
