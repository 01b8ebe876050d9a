amarch_add_test(solver_operators SOURCES exact_operator_test.cpp formula_operators_test.cpp
                accurate_operator_test.cpp
                LIBRARIES amarch_internal amarch::solver)
amarch_add_test(solver_tiles SOURCES tiles_test.cpp subdomains_test.cpp
                LIBRARIES amarch_subdomains TIMEOUT 900)
amarch_add_test(solver_schedules SOURCES schedules_test.cpp
                LIBRARIES amarch_internal amarch::solver TIMEOUT 900)
amarch_add_test(solver_schemes
                SOURCES schemes_test.cpp accurate_march_test.cpp
                        level_sets_test.cpp arrivals_test.cpp arrival_order_test.cpp
                LIBRARIES amarch_internal amarch::solver TIMEOUT 900)
amarch_add_test(solver_stations SOURCES snap_test.cpp rays_test.cpp invariance_test.cpp survey_test.cpp
                LIBRARIES amarch_internal amarch::solver TIMEOUT 900)
amarch_add_test(solver_fronts SOURCES periodic_test.cpp extension_test.cpp gradient_test.cpp
                LIBRARIES amarch::solver TIMEOUT 900)
amarch_add_test(solver_derivatives SOURCES field_products_test.cpp jacobian_test.cpp misfit_test.cpp
                LIBRARIES amarch_internal amarch::solver TIMEOUT 900)
amarch_add_test(solver_warped SOURCES warped_test.cpp
                LIBRARIES amarch_internal amarch::solver TIMEOUT 900)
amarch_add_test(solver_queries SOURCES source_mask_test.cpp targets_test.cpp solve_many_test.cpp
                LIBRARIES amarch_internal amarch::solver TIMEOUT 900)
amarch_add_test(solver_problems SOURCES problem_test.cpp bad_input_test.cpp
                LIBRARIES amarch::solver)

foreach(test IN ITEMS solver_operators solver_schemes)
  target_include_directories(${test} PRIVATE ${PROJECT_SOURCE_DIR}/solver/src)
endforeach()
