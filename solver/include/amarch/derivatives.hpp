// Exact derivatives of a survey's receiver times by the slowness, 1/v, of each node.
//
// They are those of the discrete times under the chosen scheme, in float64, and have the same bits
// on any threads. The model is as for `run_survey`, but has no `max_time`, and the operator must be
// `exact`. Everything here throws what `run_survey` does.
#pragma once

#include <amarch/survey.hpp>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>

namespace amarch {

/// A row for each source and receiver, the receivers running fastest, and a column for each node in
/// C order. Rows without a time and columns of obstacles are 0. It is far from sparse, so it is an
/// operator and not a table. Several threads may use it, and then take turns.
class Jacobian {
 public:
  /// Solves every shot, and keeps as many as fit in `memory` bytes: by default, a quarter of what
  /// is available. Each product solves the others again. It copies the model's speeds. The options'
  /// `progress` and `stop` serve only this call.
  Jacobian(const Problem& model, const Survey& survey, const SolveOptions& options = {},
           std::optional<std::uint64_t> memory = {});
  Jacobian(Jacobian&& other) noexcept;
  Jacobian& operator=(Jacobian&& other) noexcept;
  Jacobian(const Jacobian&) = delete;
  Jacobian& operator=(const Jacobian&) = delete;
  ~Jacobian();

  [[nodiscard]] std::size_t rows() const;
  [[nodiscard]] std::size_t columns() const;
  [[nodiscard]] std::size_t kept_shots() const;

  /// One for each row, with the bits of `run_survey`.
  [[nodiscard]] std::span<const double> times() const;

  /// How the times change with a small change of slowness.
  [[nodiscard]] Buffer<double> multiply(std::span<const double> by_node,
                                        const std::stop_token& stop = {}) const;

  /// The gradient, by slowness, of the sum of the times with those factors.
  [[nodiscard]] Buffer<double> multiply_transposed(std::span<const double> by_row,
                                                   const std::stop_token& stop = {}) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Each has a value for each row of the Jacobian.
struct Picks {
  /// NaN or +inf where there is none.
  std::span<const double> times = {};
  /// Finite and not negative, usually one over the square of a pick's error. Empty means 1.
  std::span<const double> weights = {};
};

struct Misfit {
  /// Half the sum of weight * (time - pick)^2.
  double value = 0;
  /// Of the value, by the slowness of each node.
  Buffer<double> gradient;
  SurveyStats stats;
};

/// Its memory does not grow with the number of shots, and a shot without picks is not solved.
/// Throws `InputError` for a pick at a receiver that no front reaches.
Misfit misfit(const Problem& model, const Survey& survey, const Picks& picks,
              const SolveOptions& options = {});

}  // namespace amarch
