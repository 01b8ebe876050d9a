// How far some times are from a closed form.
#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <span>

#include "positions.hpp"

namespace amarch::test {

struct Errors {
  double max = 0;
  double rms = 0;
};

using Field = std::function<double(const Position&)>;

inline Errors errors_of(const Problem& problem, std::span<const double> times, const Field& exact) {
  Errors errors;
  for (std::size_t node = 0; node < times.size(); ++node) {
    const double error = std::abs(times[node] - exact(position_of(problem, node)));
    errors.max = error <= errors.max ? errors.max : error;
    errors.rms += error * error / static_cast<double>(times.size());
  }
  errors.rms = std::sqrt(errors.rms);
  return errors;
}

}  // namespace amarch::test
