// One march, differentiated at its solution. Every derivative of times goes through this.
#pragma once

#include <amarch/derivatives.hpp>

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "causal/arrival_order.hpp"
#include "derivatives/start_terms.hpp"
#include "derivatives/weights.hpp"

namespace amarch::solver {

/// One thread at a time may use it.
class LinearMarch {
 public:
  static std::size_t bytes_per_node(const Storage& storage, const SolveOptions& options);

  /// The options are resolved. They may change between calls, and both must outlive it.
  LinearMarch(const Storage& storage, const SolveOptions& options);

  /// Takes a march's place, in the memory of the last. `sources` are those that the instance has,
  /// and the times must outlive the products. Unless the instance is plain, `marked` is room for a
  /// copy of the times, or is the times themselves.
  void freeze(const Problem& problem, const Instance<double>& instance,
              std::span<const PointSource> sources, const double* times, double* marked,
              bool with_positions);

  /// Writes each node's change of time.
  void forward(const Changes& changes, double* values);

  /// Turns a weight for each node's time, which is 0 where there is none, into the derivatives by
  /// slowness. Adds the other derivatives to those of `rest` that are not empty.
  void backward(double* values, Gradients& rest);

 private:
  /// For each of the grid's axes that has several nodes.
  [[nodiscard]] std::vector<ApexMove> apex_moves(const Instance<double>& instance,
                                                 const PointSource& source);
  void clear_weights(Index node);

  const Storage& storage_;
  const SolveOptions& options_;
  std::unique_ptr<ArrivalOrder<double>> order_;
  Buffer<double> weight_arrays_;
  Weights weights_;
  StartTerms starts_;
  /// Of a factored source: its number, the node that it is on, and the `ApexMove::changes`.
  std::size_t apex_source_ = 0;
  std::optional<Index> apex_node_;
  std::array<Buffer<double>, 3> by_apex_;
};

}  // namespace amarch::solver
