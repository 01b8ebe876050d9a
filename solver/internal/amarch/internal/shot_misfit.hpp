// The steps of `misfit`, for a program that hands out the shots.
#pragma once

#include <amarch/derivatives.hpp>

#include <cstddef>
#include <memory>
#include <optional>
#include <span>

namespace amarch {

namespace solver {
class LinearShot;
}

/// Throws what `misfit` would before its first solve.
void check_misfit(const Problem& model, const Survey& survey, const Picks& picks,
                  const SolveOptions& options);

/// What one shot at a time needs for each node, besides the model, with the sum and the shot's
/// gradient.
std::size_t misfit_bytes_per_node(const SolveOptions& options);

/// Keeps its memory from shot to shot. Its arguments are checked, and must outlive it.
class ShotMisfit {
 public:
  ShotMisfit(const Problem& model, const Survey& survey, const Picks& picks);
  ShotMisfit(const ShotMisfit&) = delete;
  ShotMisfit& operator=(const ShotMisfit&) = delete;
  ~ShotMisfit();

  /// Returns one shot's part of the value, and sets `gradient` to its part of that; nothing without
  /// picks. `misfit` adds the parts to 0 in the order of the shots. The options must stay the same.
  std::optional<double> evaluate(std::size_t source, const SolveOptions& options);

  Buffer<double> gradient;

 private:
  const Problem& model_;
  const Survey& survey_;
  const Picks& picks_;
  std::unique_ptr<solver::LinearShot> shot_;
};

}  // namespace amarch
