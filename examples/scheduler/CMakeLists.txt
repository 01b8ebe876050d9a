cmake_minimum_required(VERSION 3.22)
project(own_heaps LANGUAGES CXX)

if(NOT TARGET amarch::solver)
  find_package(amarch 0.2 REQUIRED)
endif()

add_executable(try_own_heaps own_heaps.cpp try_it.cpp)
target_link_libraries(try_own_heaps PRIVATE amarch::solver)
