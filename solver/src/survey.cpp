#include <amarch/internal/pairing.hpp>
#include <amarch/internal/shots.hpp>
#include <amarch/internal/solve_memory.hpp>
#include <amarch/survey.hpp>

#include <numeric>
#include <optional>
#include <vector>

#include "problem/survey_check.hpp"
#include "work/shot_plan.hpp"

template <class Real>
void amarch::check_survey(const Problem& model, const Survey& survey) {
  solver::check_and_lay_out<Real>(model, survey);
}

template <class Real>
amarch::Shot amarch::shoot(std::size_t source, Problem& problem, const Survey& survey,
                           std::span<const Position> receivers, std::span<Real> times,
                           const SolveOptions& options) {
  problem.sources = {survey.sources[source]};
  const bool stops = !survey.whole_fields && problem.targets.empty() && problem.until == Until::all;
  if (stops) problem.targets.assign(receivers.begin(), receivers.end());
  Shot shot = {source, problem, std::span<const Real>(times),
               {},     {},      solve_into(problem, times, options)};
  shot.receiver_times = times_at(problem, shot.times, receivers);
  if (survey.rays) shot.rays = trace_rays(problem, shot.times, receivers, options.scheduling);
  return shot;
}

template <class Real>
amarch::SurveyStats amarch::run_staged_survey(const Problem& model, const Survey& survey,
                                              const PrepareShot& prepare,
                                              const SolveOptions& options) {
  const solver::Storage storage = solver::check_and_lay_out<Real>(model, survey);
  const Pairing pairing(survey);
  std::vector<std::size_t> sources(survey.sources.size());
  std::iota(sources.begin(), sources.end(), 0);
  if (!survey.whole_fields) sources = pairing.sources_in_use();
  const solver::ShotPlan plan(sources.size(), storage, options,
                              solve_bytes_per_node(sizeof(Real), options, 1));
  struct Slot {
    Problem problem;
    Buffer<Real> times = {};
    std::optional<Shot> shot = {};
  };
  std::vector<Slot> slots;
  while (slots.size() < plan.slots()) slots.push_back({model});
  plan.run([&](std::size_t next, std::size_t number, const SolveOptions& own) {
    const std::size_t source = sources[next];
    auto& [problem, times, shot] = slots[number];
    // Here, so that its pages are near the shot's thread.
    if (times.size() == 0) times = Buffer<Real>(static_cast<std::size_t>(storage.size()));
    shot.reset();
    problem.targets = model.targets;
    shot.emplace(shoot<Real>(source, problem, survey, pairing.receivers_of(source), times, own));
    return prepare(*shot, plan.each());
  });
  return plan.stats();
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
template Shot shoot(std::size_t, Problem&, const Survey&, std::span<const Position>,
                    std::span<float>, const SolveOptions&);
template SurveyStats run_staged_survey<float>(const Problem&, const Survey&, const PrepareShot&,
                                              const SolveOptions&);
template SurveyStats run_survey<float>(const Problem&, const Survey&,
                                       const std::function<void(const Shot&)>&,
                                       const SolveOptions&);
template void check_survey<double>(const Problem&, const Survey&);
template Shot shoot(std::size_t, Problem&, const Survey&, std::span<const Position>,
                    std::span<double>, const SolveOptions&);
template SurveyStats run_staged_survey<double>(const Problem&, const Survey&, const PrepareShot&,
                                               const SolveOptions&);
template SurveyStats run_survey<double>(const Problem&, const Survey&,
                                        const std::function<void(const Shot&)>&,
                                        const SolveOptions&);

}  // namespace amarch
