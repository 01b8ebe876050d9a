cmake_minimum_required(VERSION 3.22)
project(amarch_examples LANGUAGES CXX)

if(NOT TARGET amarch::solver)
  find_package(amarch 0.2 REQUIRED)
endif()

add_executable(head_wave head_wave.cpp)
target_link_libraries(head_wave PRIVATE amarch::solver)

add_executable(cheapest_routes cheapest_routes.cpp)
target_link_libraries(cheapest_routes PRIVATE amarch::runtime)
