#include <amarch/internal/solve_memory.hpp>

#include "work/options.hpp"

std::size_t amarch::solve_bytes_per_node(std::size_t time_size, const SolveOptions& options,
                                         std::size_t sources, bool verified) {
  constexpr std::size_t count_of_rises = 2;
  if (solver::scheme_of(options).is_plain())
    return time_size + (options.tracking == Tracking::change ? count_of_rises : 0);
  // Each further factored source is solved apart. The check copies the times, and may have to
  // solve the sources again.
  const std::size_t apart = options.factored && sources > 1 ? 1 : 0;
  const std::size_t for_check = !verified ? 0 : options.factored ? 2 : 1;
  return (1 + apart + for_check) * time_size;
}
