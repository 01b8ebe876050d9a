// From the package's Python objects to the library's structs. Everything here needs the GIL.
#pragma once

#include <amarch/survey.hpp>

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <span>
#include <vector>

#include "frontend/frame.hpp"
#include "frontend/options.hpp"

namespace amarch::python {

namespace nb = nanobind;

/// Of an aligned, C-contiguous array of float64 or float32, which must outlive the result.
Values values_of(nb::handle array);

/// The same for float64 alone; empty for None.
std::span<const double> doubles_of(nb::handle array);

/// The same for an array that receives times.
template <class Real>
std::span<Real> writable_span(nb::handle array) {
  const auto given = nb::cast<nb::ndarray<Real, nb::c_contig, nb::device::cpu>>(array, false);
  return {given.data(), given.size()};
}

/// The same for an array of bools; empty for None.
std::span<const bool> mask_of(nb::handle array);

/// Of a float64 array with three columns.
std::vector<Position> positions_of(nb::handle array);

/// Keywords are the options that are allowed in `place`. None leaves one at its default.
frontend::Settings settings_of(const nb::dict& keywords, unsigned place = frontend::In::solve);

/// Of an `amarch._problem.Problem`, which must outlive the result. Here `problem` is the whole one.
frontend::Settings settings_with_problem(nb::handle given, unsigned place = frontend::In::solve);

/// The package keeps a survey's sources and pairs in its problem.
Survey survey_of(nb::handle given, nb::handle receivers);

/// Of the same, for positions.
frontend::Frame frame_of(nb::handle given);

/// Of the tuple that `read_array` gives for it.
formats::Medium medium_of(nb::handle given);

}  // namespace amarch::python
