find_package(fmt REQUIRED)

if(AMARCH_SANITIZE AND NOT AMARCH_BUILD_FUZZERS)
  # Optimising instrumented code takes longer than the tests would gain.
  add_compile_options(-O0)
  # In a unity build, GCC takes a source file for a header.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endif()

add_subdirectory(formats)
add_subdirectory(cli)
