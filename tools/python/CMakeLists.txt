find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

# nanobind's own sources cannot be joined.
set(CMAKE_UNITY_BUILD OFF)
if(SKBUILD_SABI_COMPONENT)
  set(stable_abi STABLE_ABI)
endif()
nanobind_add_module(amarch_python ${stable_abi} NB_SUPPRESS_WARNINGS src/arguments.cpp src/batches.cpp
                    src/derivatives.cpp src/field_derivatives.cpp src/files.cpp src/level_sets.cpp
                    src/module.cpp src/positions.cpp src/preparation.cpp src/results.cpp
                    src/solution.cpp)
# Its sources are not ours to warn about, and only convert a few arguments for each call.
get_target_property(nanobind_library amarch_python LINK_LIBRARIES)
list(FILTER nanobind_library INCLUDE REGEX ^nanobind)
target_compile_options(${nanobind_library} PRIVATE -w -O1)
target_link_libraries(amarch_python PRIVATE amarch_frontend)
target_compile_definitions(amarch_python PRIVATE AMARCH_VERSION="${PROJECT_VERSION}")
target_link_options(amarch_python PRIVATE LINKER:--exclude-libs,ALL)

# The build tree holds a package that PYTHONPATH can point to.
set(package ${PROJECT_BINARY_DIR}/python/amarch)
set_target_properties(amarch_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} UNITY_BUILD ${AMARCH_JOIN_SOURCES})
file(MAKE_DIRECTORY ${package})
file(GLOB package_files CONFIGURE_DEPENDS amarch/*.py amarch/*.pyi amarch/py.typed)
foreach(file IN LISTS package_files)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()

install(TARGETS amarch_python DESTINATION amarch COMPONENT python EXCLUDE_FROM_ALL)
