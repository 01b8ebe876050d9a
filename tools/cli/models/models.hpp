// Synthetic models of speed. A recipe gives the same bits on every platform, so nothing here uses
// the standard library's distributions or transcendental functions.
#pragma once

#include <amarch/formats/array.hpp>

#include <cstdint>
#include <optional>
#include <vector>

namespace amarch::cli {

enum class ModelKind { constant, gradient, checkerboard, random, maze, layered };

struct ModelRecipe {
  ModelKind kind = ModelKind::constant;
  /// Axis 0 is depth.
  formats::Shape shape;
  /// One speed for `constant` and `maze`, the lowest and highest for the rest. Empty: the default.
  std::vector<double> speed;
  /// Nodes across a square of `checkerboard`, a block of `random` or a corridor of `maze`.
  std::optional<std::int64_t> cell;
  std::uint64_t seed = 1;
};

/// For `double` and `float`. Throws `std::invalid_argument`.
template <class Real>
formats::Array generate_model(const ModelRecipe& recipe);

}  // namespace amarch::cli
