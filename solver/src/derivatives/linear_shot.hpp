#pragma once

#include <amarch/solve.hpp>

#include <cstddef>
#include <memory>
#include <span>
#include <stop_token>
#include <vector>

#include "causal/arrival_order.hpp"
#include "derivatives/end_terms.hpp"
#include "derivatives/weights.hpp"

namespace amarch::solver {

/// One source's receiver times, and their derivatives by the slowness of each node. One thread at a
/// time may use it.
class LinearShot {
 public:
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
  void solve(const Source& source, std::span<const Position> receivers,
             const SolveOptions& options);

  [[nodiscard]] std::span<const double> receiver_times() const { return receivers_.times; }

  /// `scratch` has a value for each node.
  void multiply(std::span<const double> by_node, std::span<double> by_receiver,
                std::span<double> scratch, const std::stop_token& stop);
  void multiply_transposed(std::span<const double> by_receiver, std::span<double> by_node,
                           const std::stop_token& stop);

 private:
  /// Returns the seeds that kept their times.
  std::vector<Seed<double>> weigh_nodes(const Instance<double>& instance);
  void carry_tau_at(Index source);
  void substitute(Pass pass, double* values);

  Problem problem_;
  const Storage storage_;
  SolveOptions options_;
  std::unique_ptr<ArrivalOrder<double>> order_;
  Buffer<double> times_;
  Buffer<Links> links_;
  Buffer<double> weight_arrays_;
  Weights weights_;
  std::vector<Term> seeds_;
  ReceiverTerms receivers_;
};

}  // namespace amarch::solver
