find_package(hwy 1.0 REQUIRED)

add_library(amarch_solver STATIC
  src/instance.cpp
  src/options.cpp
  src/residual.cpp
  src/solve.cpp
  src/solve_nodes.cpp
  src/speeds.cpp
  src/tiles/kernel.cpp
  src/tiles/solve_tiles.cpp
  src/tiles/sweep_order.cpp
  src/tiles/tile_shape.cpp
  src/tiles/visitor.cpp)
add_library(amarch::solver ALIAS amarch_solver)
set_target_properties(amarch_solver PROPERTIES EXPORT_NAME solver)
target_include_directories(amarch_solver
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE src ../runtime/src)
target_link_libraries(amarch_solver PUBLIC amarch::runtime PRIVATE hwy::hwy)

install(TARGETS amarch_solver EXPORT amarchTargets)
install(DIRECTORY include/ TYPE INCLUDE)
