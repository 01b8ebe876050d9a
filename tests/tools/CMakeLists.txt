amarch_add_pytests()
# All of their tests need the data, so ctest can show that they did not run.
set_tests_properties(tools_marmousi tools_public_data PROPERTIES
                     SKIP_REGULAR_EXPRESSION "SKIPPED.*AMARCH_DATA_DIR")
