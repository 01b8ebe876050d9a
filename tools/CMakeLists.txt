find_package(fmt REQUIRED)

if(AMARCH_SANITIZE AND NOT AMARCH_BUILD_FUZZERS)
  # Optimising instrumented code takes longer than the tests would gain.
  add_compile_options(-O0)
endif()

add_subdirectory(formats)
if(AMARCH_BUILD_TOOLS)
  find_package(OpenSSL REQUIRED COMPONENTS Crypto)
  find_package(TBB REQUIRED)
  add_subdirectory(cli)
  if(AMARCH_BUILD_MPI)
    add_subdirectory(mpi)
  endif()
endif()
if(AMARCH_BUILD_PYTHON)
  add_subdirectory(python)
endif()
