# What the programs and the Python package share.
add_library(amarch_frontend STATIC frame.cpp model.cpp options.cpp same_grid.cpp statistics.cpp tree.cpp)
target_include_directories(amarch_frontend PUBLIC ..)
target_link_libraries(amarch_frontend PUBLIC amarch::formats amarch_internal amarch::solver fmt::fmt)

if(AMARCH_BUILD_TOOLS)
  add_subdirectory(shell)
endif()
