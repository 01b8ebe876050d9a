#pragma once

#include <amarch/solve.hpp>

#include <cstddef>
#include <span>
#include <stop_token>
#include <vector>

#include "derivatives/linear_march.hpp"
#include "derivatives/receiver_terms.hpp"

namespace amarch::solver {

/// One source's receiver times, and their derivatives. One thread at a time may use it.
class LinearShot {
 public:
  /// Whose positions the derivatives are wanted by. `both` costs a few more arrays.
  enum class Moving { none, receivers, both };

  /// What it holds for each node.
  static std::size_t bytes_per_node(const Storage& storage, const SolveOptions& options);

  /// Throws `InputError` for what cannot be differentiated.
  static void check(const Problem& model, const SolveOptions& options);

  /// The model's speeds must outlive it.
  LinearShot(Problem model, const SolveOptions& options);
  LinearShot(const LinearShot&) = delete;
  LinearShot& operator=(const LinearShot&) = delete;
  ~LinearShot() = default;

  /// Becomes that source's shot, in the memory of the last one. Of the options, only `progress` and
  /// `stop` count.
  void solve(const Source& source, std::span<const Position> receivers, const SolveOptions& options,
             Moving moving = Moving::none);

  [[nodiscard]] const ReceiverTerms& receivers() const { return receivers_; }

  /// The change of each receiver's time, by slowness and by the source's position. `scratch` has a
  /// value for each node.
  [[nodiscard]] std::vector<double> multiply(const Changes& changes, std::span<double> scratch,
                                             const std::stop_token& stop);
  void multiply_transposed(std::span<const double> by_receiver, std::span<double> by_node,
                           const std::stop_token& stop);

 private:
  Problem problem_;
  const Storage storage_;
  SolveOptions options_;
  Buffer<double> times_;
  LinearMarch march_;
  ReceiverTerms receivers_;
};

}  // namespace amarch::solver
