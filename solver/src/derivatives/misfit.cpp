#include <amarch/internal/shot_misfit.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "derivatives/linear_shot.hpp"
#include "derivatives/sum.hpp"
#include "problem/survey_check.hpp"
#include "support/text.hpp"
#include "work/options.hpp"
#include "work/shot_plan.hpp"

namespace amarch {
namespace {

using solver::text;

double weight_of(const Picks& picks, std::size_t row) {
  if (!(picks.times[row] < solver::infinity<double>)) return 0;
  return picks.weights.empty() ? 1 : picks.weights[row];
}

[[noreturn]] void refuse_pick(const Problem& model, const Survey& survey, std::size_t row,
                              const std::string& why) {
  const solver::Grid grid(model);
  const auto [source, receiver] = Pairing(survey).pair(row);
  throw InputError(InputError::Cause::receiver,
                   "the pick of source " + text(source) + " (at " +
                       grid.name(survey.sources[source].at) + ") and receiver " + text(receiver) +
                       " (at " + grid.name(survey.receivers[receiver]) + ") " + why);
}

/// Files write -1 or -999 for no pick. Only noise beside a source gives a true one below 0.
void refuse_negative_picks(const Problem& model, const Survey& survey, const Picks& picks) {
  double latest = 0;
  for (std::size_t row = 0; row < picks.times.size(); ++row)
    if (weight_of(picks, row) > 0) latest = std::max(latest, picks.times[row]);
  for (std::size_t row = 0; row < picks.times.size(); ++row) {
    const double time = picks.times[row];
    const bool is_noise = -time < latest / 4 && time != std::round(time);
    if (time < 0 && weight_of(picks, row) > 0 && !is_noise)
      refuse_pick(model, survey, row,
                  "is " + text(time) + ", which is negative; NaN means that there is none");
  }
}

/// Noise may put a pick before its source's start, but not most of them.
void refuse_picks_without_starts(const Problem& model, const Survey& survey, const Picks& picks) {
  const Pairing pairing(survey);
  std::vector<std::size_t> early;
  std::size_t of_late_sources = 0;
  for (std::size_t row = 0; row < picks.times.size(); ++row) {
    const double start = survey.sources[pairing.pair(row).source].time;
    if (start == 0 || weight_of(picks, row) == 0) continue;
    ++of_late_sources;
    if (picks.times[row] < start) early.push_back(row);
  }
  if (4 * early.size() <= 3 * of_late_sources) return;
  refuse_pick(
      model, survey, early[0],
      "is " + text(picks.times[early[0]]) +
          ", and like most it comes before its source starts; a pick must include the start time");
}

solver::Storage check_all(const Problem& model, const Survey& survey, const Picks& picks,
                          const SolveOptions& options) {
  const solver::Storage storage = solver::check_and_lay_out<double>(model, survey);
  solver::LinearShot::check(model, options);
  const std::size_t rows = Pairing(survey).rows();
  if (picks.times.size() != rows || (!picks.weights.empty() && picks.weights.size() != rows)) {
    throw InputError(
        InputError::Cause::shape,
        "the survey has " + text(rows) + " pairs of a source and a receiver, but there are " +
            text(picks.times.size()) + " picks and " + text(picks.weights.size()) + " weights");
  }
  for (std::size_t row = 0; row < rows; ++row) {
    if (picks.times[row] == -solver::infinity<double>) refuse_pick(model, survey, row, "is -inf");
    if (const double weight = weight_of(picks, row); !(weight >= 0) || std::isinf(weight))
      refuse_pick(model, survey, row,
                  "has weight " + text(weight) + ", but a weight must be finite and not negative");
  }
  refuse_negative_picks(model, survey, picks);
  refuse_picks_without_starts(model, survey, picks);
  return storage;
}

}  // namespace

void check_misfit(const Problem& model, const Survey& survey, const Picks& picks,
                  const SolveOptions& options) {
  check_all(model, survey, picks, options);
}

std::size_t misfit_bytes_per_node(const SolveOptions& options) {
  // Of a volume, since a file's shape is not yet known when its memory is checked.
  const solver::Storage volume(solver::Grid({.shape = {2, 2, 2}, .spacing = {1}}));
  return solver::LinearShot::bytes_per_node(volume, options) + 2 * sizeof(double);
}

std::vector<std::size_t> shots_with_picks(const Survey& survey, const Picks& picks) {
  const Pairing pairing(survey);
  std::vector<std::size_t> shots = pairing.sources_in_use();
  std::erase_if(shots, [&](std::size_t source) {
    return std::ranges::none_of(pairing.rows_of(source),
                                [&](std::size_t row) { return weight_of(picks, row) > 0; });
  });
  return shots;
}

ShotMisfit::ShotMisfit(const Problem& model, const Survey& survey, const Picks& picks)
    : model_(model), survey_(survey), pairing_(survey), picks_(picks) {}

ShotMisfit::~ShotMisfit() = default;

double ShotMisfit::evaluate(std::size_t source, const SolveOptions& options,
                            std::span<double> residuals) {
  const solver::DefaultFloatMode float_mode;
  std::vector<std::size_t> rows = pairing_.rows_of(source);
  std::erase_if(rows, [this](std::size_t row) { return weight_of(picks_, row) == 0; });
  std::vector<Position> picked;
  picked.reserve(rows.size());
  for (const std::size_t row : rows)
    picked.push_back(survey_.receivers[pairing_.pair(row).receiver]);
  if (!shot_) {
    gradient = Buffer<double>(solver::count_of(model_.speed));
    shot_ = std::make_unique<solver::LinearShot>(model_, options);
  }
  shot_->solve(survey_.sources[source], picked, options);

  double value = 0;
  std::vector<double> slopes(rows.size());
  for (std::size_t next = 0; next < rows.size(); ++next) {
    const double time = shot_->receivers().times[next];
    if (std::isinf(time))
      refuse_pick(model_, survey_, rows[next],
                  "cannot be fitted, since no front reaches the receiver; leave the pick out, or "
                  "serve a receiver among obstacles with the option snap");
    const double residual = time - picks_.times[rows[next]];
    if (!residuals.empty()) residuals[rows[next]] = residual;
    slopes[next] = weight_of(picks_, rows[next]) * residual;
    value += slopes[next] * residual / 2;
  }
  shot_->multiply_transposed(slopes, gradient, options.scheduling.stop);
  return value;
}

Misfit misfit(const Problem& model, const Survey& survey, const Picks& picks,
              const SolveOptions& options) {
  const solver::DefaultFloatMode float_mode;
  const solver::Storage storage = check_all(model, survey, picks, options);
  const std::vector<std::size_t> shots = shots_with_picks(survey, picks);
  const solver::ShotPlan plan(
      shots.size(), storage, options,
      solver::LinearShot::bytes_per_node(storage, options) + sizeof(double));
  const SchedulerOptions threads = {.threads =
                                        solver::threads_for_passes(plan.each(), storage.size())};
  std::vector<std::unique_ptr<ShotMisfit>> slots(plan.slots());
  Misfit found = {0, solver::zeros(storage.size(), threads), plan.stats(),
                  std::vector<double>(picks.times.size(), NAN)};
  solver::OrderedSum sum(found.gradient);
  plan.run([&](std::size_t number, std::size_t slot, const SolveOptions& own) {
    double value = 0;
    const auto part = [&]() -> std::span<const double> {
      if (!slots[slot]) slots[slot] = std::make_unique<ShotMisfit>(model, survey, picks);
      value = slots[slot]->evaluate(shots[number], own, found.residuals);
      return slots[slot]->gradient;
    };
    sum.add(number, part, threads);
    return OrderedStep{[&found, value] { found.value += value; }, false};
  });
  return found;
}

}  // namespace amarch
