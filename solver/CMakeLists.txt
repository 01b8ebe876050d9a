find_package(hwy 1.0 REQUIRED)

add_library(amarch_solver STATIC
  src/arrivals/boundary_end.cpp
  src/arrivals/descent.cpp
  src/arrivals/direct_wave.cpp
  src/arrivals/gradient.cpp
  src/arrivals/origins.cpp
  src/arrivals/ray_lengths.cpp
  src/arrivals/rays.cpp
  src/arrivals/receivers.cpp
  src/arrivals/taut.cpp
  src/arrivals/time_field.cpp
  src/carry/extend.cpp
  src/carry/front_paths.cpp
  src/carry/labels.cpp
  src/causal/arrival_order.cpp
  src/causal/link_kernel.cpp
  src/causal/traversal.cpp
  src/derivatives/field_products.cpp
  src/derivatives/jacobian.cpp
  src/derivatives/linear_march.cpp
  src/derivatives/linear_shot.cpp
  src/derivatives/misfit.cpp
  src/derivatives/receiver_terms.cpp
  src/derivatives/start_terms.cpp
  src/derivatives/substitution.cpp
  src/derivatives/sum.cpp
  src/derivatives/weights.cpp
  src/geometry/axis_line.cpp
  src/geometry/grid.cpp
  src/geometry/metric.cpp
  src/geometry/space.cpp
  src/geometry/storage.cpp
  src/geometry/warp.cpp
  src/march.cpp
  src/nodes/solve_nodes.cpp
  src/operators/residual.cpp
  src/operators/row_update.cpp
  src/operators/strict_order.cpp
  src/problem/cone.cpp
  src/problem/contour.cpp
  src/problem/extremes.cpp
  src/problem/instance.cpp
  src/problem/near_contour.cpp
  src/problem/pairing.cpp
  src/problem/point_sources.cpp
  src/problem/seeds.cpp
  src/problem/snap.cpp
  src/problem/speeds.cpp
  src/problem/zeros.cpp
  src/residual.cpp
  src/signed_distance.cpp
  src/simd/targets.cpp
  src/solve.cpp
  src/solve_many.cpp
  src/survey.cpp
  src/tiles/accurate_kernel.cpp
  src/tiles/diagonal_kernel.cpp
  src/tiles/kernel.cpp
  src/tiles/lane_layout.cpp
  src/tiles/march_plan.cpp
  src/tiles/plant_zeros.cpp
  src/tiles/rescue.cpp
  src/tiles/tile_march.cpp
  src/tiles/tile_views.cpp
  src/tiles/transfers.cpp
  src/work/factored_sources.cpp
  src/work/memory.cpp
  src/work/options.cpp
  src/work/shot_plan.cpp
  src/work/targets.cpp)
# Highway includes each of these again for each target.
set(kernel_sources src/causal/link_kernel.cpp src/derivatives/substitution.cpp
                   src/derivatives/weights.cpp src/tiles/accurate_kernel.cpp
                   src/operators/row_update.cpp src/problem/extremes.cpp src/problem/near_contour.cpp
                   src/tiles/diagonal_kernel.cpp src/tiles/kernel.cpp src/tiles/transfers.cpp)
# With the node schedules, they are half of the time to build.
set(hot_sources ${kernel_sources} src/nodes/solve_nodes.cpp)
set_source_files_properties(${hot_sources} src/simd/targets.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  # Highway marks its NEON functions +crypto, and GCC then cannot inline them into std::array's.
  # No such instruction is used, so the code still runs on every AArch64 CPU.
  set(amarch_vector_options -march=armv8-a+crypto CACHE INTERNAL "")
  set_source_files_properties(${kernel_sources} src/simd/targets.cpp PROPERTIES
    COMPILE_FLAGS "${amarch_vector_options}")
endif()
if(AMARCH_SANITIZE)
  # The tests spend their time here.
  set(hot_options -O1)
  if(AMARCH_SANITIZE MATCHES address)
    # These checks keep every inlined temporary in memory, which multiplies the time to compile.
    # Loads and stores are still checked.
    list(APPEND hot_options -fno-sanitize-address-use-after-scope
                            -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
  endif()
  set_source_files_properties(${hot_sources} PROPERTIES COMPILE_OPTIONS "${hot_options}")
  if(AMARCH_SANITIZE MATCHES address)
    # Optimised, these two would take longer to compile than all the tests take to run.
    set_source_files_properties(src/derivatives/weights.cpp src/operators/row_update.cpp PROPERTIES
      COMPILE_OPTIONS "${hot_options};-O0")
  endif()
endif()
if(AMARCH_ONLY_TARGET)
  target_compile_definitions(amarch_solver PRIVATE AMARCH_ONLY_TARGET=HWY_${AMARCH_ONLY_TARGET})
endif()
add_library(amarch::solver ALIAS amarch_solver)
set_target_properties(amarch_solver PROPERTIES EXPORT_NAME solver)
target_include_directories(amarch_solver
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE internal src ../runtime/internal)
target_link_libraries(amarch_solver PUBLIC amarch::runtime PRIVATE hwy::hwy)

if(AMARCH_BUILD_TOOLS OR AMARCH_BUILD_PYTHON OR AMARCH_BUILD_TESTS OR AMARCH_BUILD_BENCHMARKS)
  # What the project's own programs use beyond the public headers. Neither target is installed.
  add_library(amarch_internal INTERFACE)
  target_include_directories(amarch_internal INTERFACE internal ../runtime/internal)

  add_library(amarch_subdomains STATIC EXCLUDE_FROM_ALL
    src/subdomain/borders.cpp src/subdomain/subdomain_solver.cpp)
  target_include_directories(amarch_subdomains PRIVATE src)
  target_link_libraries(amarch_subdomains PUBLIC amarch_internal amarch::solver)
endif()

install(TARGETS amarch_solver EXPORT amarchTargets)
install(DIRECTORY include/ TYPE INCLUDE)
