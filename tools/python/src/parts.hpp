// The functions of amarch._core that module.cpp does not define. _core.pyi has their signatures.
#pragma once

#include <nanobind/nanobind.h>

namespace amarch::python {

void add_batches(nanobind::module_& module);
void add_derivatives(nanobind::module_& module);
void add_field_derivatives(nanobind::module_& module);
void add_files(nanobind::module_& module);
void add_level_sets(nanobind::module_& module);
void add_positions(nanobind::module_& module);
void add_preparation(nanobind::module_& module);
void add_solution(nanobind::module_& module);

}  // namespace amarch::python
