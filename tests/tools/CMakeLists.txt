# These tests run the real program, and judge it with numpy.
find_program(AMARCH_PYTHON python3 HINTS ${PROJECT_SOURCE_DIR}/build/venv/bin REQUIRED
             DOC "A Python with numpy, pillow, pytest and segyio")

set(environment AMARCH_PROGRAM=$<TARGET_FILE:amarch>)
if(AMARCH_SANITIZE)
  list(APPEND environment AMARCH_SANITIZED=1
       LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp:print_suppressions=0)
endif()

file(GLOB test_files CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS test_files)
  cmake_path(GET file STEM stem)
  string(REGEX REPLACE "^test_" "tools_" name ${stem})
  add_test(NAME ${name} COMMAND ${AMARCH_PYTHON} -B -m pytest --quiet ${file})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 LABELS tools ENVIRONMENT "${environment}")
endforeach()
# All of their tests need the data, so ctest can show that they did not run.
set_tests_properties(tools_marmousi tools_public_data PROPERTIES
                     SKIP_REGULAR_EXPRESSION "SKIPPED.*AMARCH_DATA_DIR")
