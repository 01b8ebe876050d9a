// The functions of amarch._core that do not solve. _core.pyi has their signatures.
#pragma once

#include <nanobind/nanobind.h>

namespace amarch::python {

void add_files(nanobind::module_& module);
void add_preparation(nanobind::module_& module);

}  // namespace amarch::python
