// Exact derivatives of the computed times: those of the discrete equations under the chosen scheme.
// They are in float64, and have the same bits on any threads. Slowness is 1/v.
//
// Where the times have a kink, the derivative is that of one side. For a source or receiver on a
// grid line it is the mean of both.
#pragma once

#include <amarch/survey.hpp>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <vector>

namespace amarch {

/// A small change of a problem. Whatever is left empty stays as it is.
struct Changes {
  /// A value for each node.
  std::span<const double> slowness = {};
  /// These two have one for each source: first for `Problem::sources`, and then for `source_nodes`.
  std::span<const Position> source = {};
  std::span<const double> start_time = {};
  /// These two have one for each node. The first is read where `Problem::boundary` or `source_mask`
  /// fixes the time.
  std::span<const double> boundary = {};
  std::span<const double> level_set = {};
};

/// Laid out as `Changes`. Those of which the problem has none are empty.
struct Gradients {
  Buffer<double> slowness;
  std::vector<Position> source;
  std::vector<double> start_time;
  Buffer<double> boundary;
  Buffer<double> level_set;
};

/// The derivatives of the sum of `weights` times `times`, over the nodes that were reached.
///
/// The times must be those of the problem under the options. Unless they are one march's in float64
/// with the exact operator, it is solved again. Throws what `solve` does.
Gradients vjp(const Problem& problem, Values times, Values weights,
              const SolveOptions& options = {});

/// How the times change, which is 0 where no front arrives. The rest is as for `vjp`.
Buffer<double> jvp(const Problem& problem, Values times, const Changes& changes,
                   const SolveOptions& options = {});

/// Of a survey's receiver times. The model is as for `run_survey`, but has no `max_time` or
/// targets, and the operator must be `exact`. It throws what `run_survey` does.
///
/// It has a row for each of the survey's pairs, or without any, for each source and receiver with
/// the receivers running fastest. It has a column for each node's slowness, in C order. Rows
/// without a time and columns of obstacles are 0. It is far from sparse, so it is an operator and
/// not a table. Several threads may use it, and then take turns.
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

  /// Each time's derivatives by the position of its receiver, and by that of its source. The second
  /// solves every shot again.
  [[nodiscard]] std::span<const Position> by_receiver() const;
  [[nodiscard]] std::vector<Position> by_source(const std::stop_token& stop = {}) const;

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
  /// Time less pick for each row, or NaN if it has no pick or no weight.
  std::vector<double> residuals = {};
};

/// The model is as for a `Jacobian`. No shot is kept, and one without picks is not solved.
/// Throws `InputError` for a pick at a receiver that no front reaches.
Misfit misfit(const Problem& model, const Survey& survey, const Picks& picks,
              const SolveOptions& options = {});

}  // namespace amarch
