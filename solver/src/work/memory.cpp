#include <amarch/internal/solve_memory.hpp>

#include "work/options.hpp"

std::size_t amarch::solve_bytes_per_node(std::size_t time_size, const SolveOptions& options,
                                         std::size_t sources, bool verified) {
  constexpr std::size_t links = 4;
  constexpr std::size_t count_of_rises = 2;
  const bool refined = solver::is_refined(options);
  // Each further factored source is solved apart, and an accurate scheme is verified by a new
  // solve.
  const std::size_t arrays =
      1 + (options.factored && sources > 1 ? 1 : 0) + (refined && verified ? 1 : 0);
  return arrays * time_size + (refined ? links : 0) +
         (options.tracking == Tracking::change ? count_of_rises : 0);
}
