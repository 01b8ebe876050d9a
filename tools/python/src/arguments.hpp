// From the package's Python objects to the library's structs. Everything here needs the GIL.
#pragma once

#include <amarch/solve.hpp>

#include <nanobind/nanobind.h>

#include <vector>

namespace amarch::python {

namespace nb = nanobind;

/// Of an aligned, C-contiguous array of float64 or float32, which must outlive the result.
Values values_of(nb::handle array);

/// Of a float64 array with three columns.
std::vector<Position> positions_of(nb::handle array);

/// Of an `amarch._problem.Problem`, which must outlive the result.
Problem problem_of(nb::handle problem);

/// Keywords are the command line's options. None leaves one at its default.
SolveOptions options_of(const nb::dict& keywords);

}  // namespace amarch::python
