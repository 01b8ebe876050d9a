add_library(amarch_formats STATIC
  src/array_file.cpp
  src/input_file.cpp
  src/npy.cpp
  src/npy_header.cpp
  src/output_file.cpp)
add_library(amarch::formats ALIAS amarch_formats)
target_include_directories(amarch_formats PUBLIC include)
target_link_libraries(amarch_formats PUBLIC amarch::solver PRIVATE fmt::fmt)
