// The steps of `misfit`, for a program that hands out the shots.
#pragma once

#include <amarch/derivatives.hpp>
#include <amarch/internal/pairing.hpp>

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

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

/// The sources that have a pick with a weight, in order.
std::vector<std::size_t> shots_with_picks(const Survey& survey, const Picks& picks);

/// Keeps its memory from shot to shot. Its arguments are checked, and must outlive it.
class ShotMisfit {
 public:
  ShotMisfit(const Problem& model, const Survey& survey, const Picks& picks);
  ShotMisfit(const ShotMisfit&) = delete;
  ShotMisfit& operator=(const ShotMisfit&) = delete;
  ~ShotMisfit();

  /// For a shot with picks: returns its part of the value, and sets `gradient` to its part of that.
  /// `misfit` adds the parts to 0 in the order of the shots. The options must stay the same.
  /// `residuals` is empty, or has a place for each row.
  double evaluate(std::size_t source, const SolveOptions& options,
                  std::span<double> residuals = {});

  Buffer<double> gradient;

 private:
  const Problem& model_;
  const Survey& survey_;
  const Pairing pairing_;
  const Picks& picks_;
  std::unique_ptr<solver::LinearShot> shot_;
};

}  // namespace amarch
