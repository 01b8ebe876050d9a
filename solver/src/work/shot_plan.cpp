#include "work/shot_plan.hpp"

#include <amarch/internal/local_pages.hpp>
#include <amarch/internal/memory_limit.hpp>
#include <amarch/internal/rounds.hpp>
#include <amarch/internal/threads.hpp>

#include <algorithm>
#include <atomic>
#include <utility>

#include "work/options.hpp"
#include "work/ordered_steps.hpp"

namespace amarch::solver {
namespace {

/// Separate solves never wait for each other's fronts, but the last few leave threads idle.
unsigned concurrent_solves(std::size_t sources, unsigned threads, Index nodes,
                           std::size_t bytes_per_node) {
  constexpr Index nodes_to_keep_a_thread_busy = Index{1} << 20;
  if (sources < 4 * std::size_t{threads} && nodes >= nodes_to_keep_a_thread_busy * threads)
    return 1;
  const std::uint64_t room =
      runtime::available_memory("/") / 2 / bytes_per_node / static_cast<std::uint64_t>(nodes);
  return static_cast<unsigned>(
      std::clamp<std::uint64_t>(std::min<std::uint64_t>(sources, room), 1, threads));
}

}  // namespace

ShotPlan::ShotPlan(std::size_t shots, const Storage& storage, SolveOptions options,
                   std::size_t bytes_per_node)
    : shots_(shots), whole_(std::move(options)), each_(whole_) {
  const SchedulerOptions& scheduling = whole_.scheduling;
  const unsigned threads = working_threads(
      {.threads = runtime::requested_threads(scheduling.threads), .simulate = scheduling.simulate});
  if (!scheduling.trace.empty())
    throw InputError(InputError::Cause::option, "a trace is of one solve, not of a survey");
  // Pinned or simulated workers are placed as if they had the machine to themselves.
  const bool alone = scheduling.pin || scheduling.simulate;
  const unsigned solves =
      alone ? 1 : concurrent_solves(shots, threads, storage.size(), bytes_per_node);
  if (solves > 1) each_.scheduling.threads = threads / solves;
  each_.progress = nullptr;
  stats_ = {solves, solves * working_threads(resolved(each_, storage).scheduling)};
}

void ShotPlan::run(const Work& work) const {
  const auto report = [&](std::size_t source, double part) {
    whole_.progress((static_cast<double>(source) + part) / static_cast<double>(shots_));
  };
  std::atomic<std::size_t> next = 0;
  OrderedSteps steps;
  // A slow shot holds up the others only once they are this far ahead.
  const std::size_t backlog = 2 * slots();
  const auto take_shots = [&](std::size_t slot, unsigned /*worker*/) {
    SolveOptions own = each_;
    std::size_t source = 0;
    if (whole_.progress && slots() == 1)
      own.progress = [&](double part) {
        if (part < 1) report(source, part);
      };
    try {
      const runtime::LocalPages own_node(stats_.threads == slots());
      while ((source = next++) < shots_) {
        OrderedStep step = work(source, slot, own);
        auto finish = [this, &report, source, run = std::move(step.run)] {
          if (run) run();
          if (whole_.progress) report(source, 1);
        };
        if (!steps.bring(source, std::move(finish), step.uses_shot ? 0 : backlog)) return;
      }
    } catch (...) {
      steps.fail();
      throw;
    }
  };
  runtime::run_pieces(stats_.concurrent_solves, whole_.scheduling.stop, slots(), take_shots);
}

}  // namespace amarch::solver
