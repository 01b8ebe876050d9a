find_package(nlohmann_json REQUIRED)

# What the programs and the Python package share.
add_library(amarch_frontend STATIC frame.cpp model.cpp options.cpp statistics.cpp)
target_include_directories(amarch_frontend PUBLIC ..)
target_link_libraries(amarch_frontend PUBLIC amarch::formats amarch_internal amarch::solver fmt::fmt
                      nlohmann_json::nlohmann_json)

if(AMARCH_BUILD_TOOLS)
  add_subdirectory(shell)
endif()
