find_package(fmt REQUIRED)

if(AMARCH_SANITIZE AND NOT AMARCH_BUILD_FUZZERS)
  # Optimising instrumented code takes longer than the tests would gain.
  add_compile_options(-O0)
endif()

# Compiling the same library templates for each small file would take most of the time to build.
option(AMARCH_JOIN_SOURCES "Compile the program's sources as a few large files" ON)
set(CMAKE_UNITY_BUILD ${AMARCH_JOIN_SOURCES})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
if(AMARCH_JOIN_SOURCES)
  # GCC then takes a source file for a header.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endif()

add_subdirectory(formats)
if(AMARCH_BUILD_TOOLS OR AMARCH_BUILD_MPI)
  find_package(OpenSSL REQUIRED COMPONENTS Crypto)
  find_package(TBB REQUIRED)
  add_subdirectory(cli)
endif()
if(AMARCH_BUILD_MPI)
  add_subdirectory(mpi)
endif()
if(AMARCH_BUILD_PYTHON)
  add_subdirectory(python)
endif()
