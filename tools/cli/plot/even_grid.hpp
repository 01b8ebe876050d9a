#pragma once

#include <amarch/formats/array.hpp>
#include <amarch/problem.hpp>

namespace amarch::cli {

/// A solution on a grid with coordinates, resampled for drawing, which needs even steps that rise.
struct EvenGrid {
  EvenGrid(const Problem& given, const Values& given_times);

  formats::Array speeds;
  formats::Array times;
  /// It has no starts.
  Problem problem;
};

}  // namespace amarch::cli
