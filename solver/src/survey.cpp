#include <amarch/internal/local_pages.hpp>
#include <amarch/internal/memory_limit.hpp>
#include <amarch/internal/rounds.hpp>
#include <amarch/internal/shots.hpp>
#include <amarch/internal/solve_memory.hpp>
#include <amarch/internal/threads.hpp>
#include <amarch/survey.hpp>

#include <algorithm>
#include <atomic>
#include <utility>

#include "problem/instance.hpp"
#include "support/float_mode.hpp"
#include "work/options.hpp"
#include "work/turns.hpp"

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

template <class Real>
Storage check_and_lay_out(const Problem& model, const Survey& survey) {
  const DefaultFloatMode float_mode;
  if (!model.source_nodes.empty() || !model.sources.empty() || !model.boundary.empty() ||
      count_of(model.level_set) != 0)
    throw InputError(InputError::Cause::source,
                     "a survey's model cannot have sources, a boundary or a level set of its own");
  Problem all = model;
  all.sources = survey.sources;
  const Instance<Real> instance(all, count_of(model.speed));
  static_cast<void>(instance.grid.locate(survey.receivers, InputError::Cause::receiver));
  return instance.storage;
}

}  // namespace
}  // namespace amarch::solver

template <class Real>
void amarch::check_survey(const Problem& model, const Survey& survey) {
  solver::check_and_lay_out<Real>(model, survey);
}

template <class Real>
amarch::Shot amarch::shoot(std::size_t source, Problem& problem, const Survey& survey,
                           std::span<Real> times, const SolveOptions& options) {
  problem.sources = {survey.sources[source]};
  Shot shot = {source, problem, std::span<const Real>(times),
               {},     {},      solve_into(problem, times, options)};
  shot.receiver_times = times_at(problem, shot.times, survey.receivers);
  if (survey.rays)
    shot.rays = trace_rays(problem, shot.times, survey.receivers, options.scheduling);
  return shot;
}

template <class Real>
amarch::SurveyStats amarch::run_staged_survey(const Problem& model, const Survey& survey,
                                              const PrepareShot& prepare,
                                              const SolveOptions& options) {
  const solver::Storage storage = solver::check_and_lay_out<Real>(model, survey);
  const std::size_t count = survey.sources.size();
  const unsigned threads =
      solver::working_threads({.threads = runtime::requested_threads(options.scheduling.threads),
                               .simulate = options.scheduling.simulate});
  // Pinned or simulated workers are placed as if they had the machine to themselves.
  const bool alone = options.scheduling.pin || options.scheduling.simulate;
  const unsigned solves =
      alone ? 1
            : solver::concurrent_solves(count, threads, storage.size(),
                                        solve_bytes_per_node(sizeof(Real), options, 1));
  SolveOptions each = options;
  if (solves > 1) each.scheduling.threads = threads / solves;
  each.progress = nullptr;
  const unsigned threads_each = solver::working_threads(solver::resolved(each, storage).scheduling);

  const auto report = [&](std::size_t source, double part) {
    options.progress((static_cast<double>(source) + part) / static_cast<double>(count));
  };
  std::atomic<std::size_t> next = 0;
  solver::Turns turns;
  // A slow shot holds up the others only once they are this far ahead.
  const std::size_t backlog = 2 * std::size_t{solves};
  const auto take_shots = [&](std::size_t /*solve*/, unsigned /*worker*/) {
    Problem problem = model;
    SolveOptions own = each;
    std::size_t source = 0;
    if (options.progress && solves == 1)
      own.progress = [&](double part) {
        if (part < 1) report(source, part);
      };
    try {
      const runtime::LocalPages own_node(threads_each == 1);
      Buffer<Real> times(static_cast<std::size_t>(storage.size()));
      while ((source = next++) < count) {
        Shot shot = shoot<Real>(source, problem, survey, times, own);
        OrderedStep step = prepare(shot, each);
        auto finish = [&report, &options, source, run = std::move(step.run)] {
          run();
          if (options.progress) report(source, 1);
        };
        if (!turns.bring(source, std::move(finish), step.uses_shot ? 0 : backlog)) return;
      }
    } catch (...) {
      turns.fail();
      throw;
    }
  };
  runtime::run_pieces(solves, options.scheduling.stop, solves, take_shots);
  return {solves, solves * threads_each};
}

template <class Real>
amarch::SurveyStats amarch::run_survey(const Problem& model, const Survey& survey,
                                       const std::function<void(const Shot&)>& take,
                                       const SolveOptions& options) {
  const auto prepare = [&take](const Shot& shot, const SolveOptions& /*own*/) {
    return OrderedStep{[&] { take(shot); }};
  };
  return run_staged_survey<Real>(model, survey, prepare, options);
}

namespace amarch {

template void check_survey<float>(const Problem&, const Survey&);
template Shot shoot(std::size_t, Problem&, const Survey&, std::span<float>, const SolveOptions&);
template SurveyStats run_staged_survey<float>(const Problem&, const Survey&, const PrepareShot&,
                                              const SolveOptions&);
template SurveyStats run_survey<float>(const Problem&, const Survey&,
                                       const std::function<void(const Shot&)>&,
                                       const SolveOptions&);
template void check_survey<double>(const Problem&, const Survey&);
template Shot shoot(std::size_t, Problem&, const Survey&, std::span<double>, const SolveOptions&);
template SurveyStats run_staged_survey<double>(const Problem&, const Survey&, const PrepareShot&,
                                               const SolveOptions&);
template SurveyStats run_survey<double>(const Problem&, const Survey&,
                                        const std::function<void(const Shot&)>&,
                                        const SolveOptions&);

}  // namespace amarch
