#include "nodes/solve_nodes.hpp"

#include "nodes/node_field.hpp"
#include "nodes/schedules/amm.hpp"
#include "nodes/schedules/fim.hpp"
#include "nodes/schedules/fmm.hpp"
#include "nodes/schedules/fsm.hpp"
#include "nodes/schedules/topological.hpp"
#include "operators/choose.hpp"

namespace amarch::solver {

template <class Real>
SolveStats solve_nodes(const Instance<Real>& instance, std::span<Real> times,
                       const SolveOptions& options, std::span<Tally> tallies, Progress& progress) {
  check_speeds(instance, options.scheduling);
  SolveStats stats;
  stats.simd = "none";
  with_operator(options.update_operator, instance, [&]<class Op>(const Op& op) {
    NodeField<Real, Op> field(instance, op, times, options, tallies, progress);
    switch (options.schedule) {
      case Schedule::amm:
        stats.scheduling = march_asynchronously(field, options.scheduling);
        return;
      case Schedule::fmm:
        return march(field, options.scheduling);
      case Schedule::fim:
        return iterate(field, options.fim_epsilon, options.scheduling);
      case Schedule::fsm:
        return sweep(field, options.scheduling);
      case Schedule::topological:
        return update_in_rounds(field, options.scheduling);
    }
  });
  return stats;
}

template SolveStats solve_nodes(const Instance<float>&, std::span<float>, const SolveOptions&,
                                std::span<Tally>, Progress&);
template SolveStats solve_nodes(const Instance<double>&, std::span<double>, const SolveOptions&,
                                std::span<Tally>, Progress&);

}  // namespace amarch::solver
