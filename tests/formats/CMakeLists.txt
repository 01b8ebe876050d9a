find_package(ZLIB REQUIRED)

add_library(amarch_damage STATIC damage.cpp)
target_include_directories(amarch_damage PUBLIC ..)
target_link_libraries(amarch_damage PUBLIC amarch::formats PRIVATE ZLIB::ZLIB)

if(AMARCH_BUILD_FUZZERS)
  # One source serves all: each takes its format from its own name.
  add_library(fuzz_entry OBJECT fuzz_entry.cpp)
  target_link_libraries(fuzz_entry PUBLIC amarch_damage)
  foreach(format IN ITEMS npy raw sgy su rsf txt pgm png npz hdr nd yaml in)
    add_executable(fuzz_${format})
    target_link_libraries(fuzz_${format} PRIVATE fuzz_entry -fsanitize=fuzzer)
    set_target_properties(fuzz_${format} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  endforeach()
else()
  amarch_add_test(formats SOURCES damage_test.cpp matrix_test.cpp stations_test.cpp
                  LIBRARIES amarch_damage)
  # Never built: it gives clang-tidy the compile command.
  add_library(fuzz_entry OBJECT EXCLUDE_FROM_ALL fuzz_entry.cpp)
  target_link_libraries(fuzz_entry PRIVATE amarch_damage)
endif()
