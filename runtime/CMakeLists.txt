find_package(Threads REQUIRED)
find_package(TBB 2021 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(amarch_hwloc REQUIRED IMPORTED_TARGET GLOBAL hwloc>=2.5)

# Each file in src/schedulers is a scheduler, known by the file's name with - for _.
file(GLOB scheduler_sources CONFIGURE_DEPENDS src/schedulers/*.cpp)
set(scheduler_list "")
foreach(source IN LISTS scheduler_sources)
  get_filename_component(stem ${source} NAME_WE)
  string(REPLACE "_" "-" name ${stem})
  string(APPEND scheduler_list "AMARCH_SCHEDULER(\"${name}\", make_${stem})\n")
endforeach()
file(CONFIGURE OUTPUT generated/scheduler_list.inc CONTENT "${scheduler_list}")
# Schedulers are free to use the same private names, and few programs need the kit linked in.
set_source_files_properties(${scheduler_sources} src/kit/check_scheduler.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_library(amarch_runtime STATIC
  ${scheduler_sources}
  src/bins/bin_width.cpp
  src/bins/bins.cpp
  src/engine/idle.cpp
  src/engine/registry.cpp
  src/engine/report.cpp
  src/engine/rounds.cpp
  src/engine/run.cpp
  src/engine/run_simulated.cpp
  src/engine/run_threaded.cpp
  src/engine/setup.cpp
  src/engine/worker_context.cpp
  src/kit/check_scheduler.cpp
  src/machine/buffer.cpp
  src/machine/cgroups.cpp
  src/machine/cpu_limit.cpp
  src/machine/memory_limit.cpp
  src/machine/placement.cpp
  src/machine/spin_lock.cpp
  src/machine/thread_limit.cpp
  src/machine/threads.cpp
  src/machine/topology.cpp
  src/metrics/rank_error.cpp
  src/metrics/trace.cpp
  src/simulation/costs.cpp
  src/simulation/timeline.cpp
  src/simulation/virtual_time.cpp
  src/simulation/work_clock.cpp)
add_library(amarch::runtime ALIAS amarch_runtime)
set_target_properties(amarch_runtime PROPERTIES EXPORT_NAME runtime)
target_compile_features(amarch_runtime PUBLIC cxx_std_20)
target_include_directories(amarch_runtime
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE internal src ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_link_libraries(amarch_runtime PRIVATE TBB::tbb PkgConfig::amarch_hwloc Threads::Threads)

# A linker would drop these from a library, since nothing refers to a scheduler that registers itself.
if(AMARCH_SCHEDULER_SOURCES)
  add_library(amarch_outside_schedulers OBJECT)
  foreach(source IN LISTS AMARCH_SCHEDULER_SOURCES)
    get_filename_component(source ${source} ABSOLUTE BASE_DIR ${CMAKE_SOURCE_DIR})
    target_sources(amarch_outside_schedulers PRIVATE ${source})
  endforeach()
  set_target_properties(amarch_outside_schedulers PROPERTIES UNITY_BUILD OFF)
  target_include_directories(amarch_outside_schedulers PRIVATE include)
  add_dependencies(amarch_runtime amarch_outside_schedulers)
  target_link_libraries(amarch_runtime
    INTERFACE $<BUILD_INTERFACE:$<TARGET_OBJECTS:amarch_outside_schedulers>>)
endif()

install(TARGETS amarch_runtime EXPORT amarchTargets)
install(DIRECTORY include/ TYPE INCLUDE)
