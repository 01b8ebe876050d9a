// The steps of `run_survey`, for programs that do more for each shot, or hand out the shots.
#pragma once

#include <amarch/survey.hpp>

#include <cstddef>
#include <functional>
#include <span>

namespace amarch {

/// Throws `InputError` for a bad source or receiver.
template <class Real>
void check_survey(const Problem& model, const Survey& survey);

/// Puts one of the survey's sources into `problem`, a copy of the model, and solves it for its
/// `receivers`.
template <class Real>
Shot shoot(std::size_t source, Problem& problem, const Survey& survey,
           std::span<const Position> receivers, std::span<Real> times, const SolveOptions& options);

/// The part of a shot's work that must follow the earlier shots', such as writing to a file.
struct OrderedStep {
  /// May be empty.
  std::function<void()> run;
  /// If not, `run` owns all that it uses, and the shot's thread goes on without waiting for it.
  bool uses_shot = true;
};

/// Runs on the shot's own threads, beside other shots. The options are those of its solve.
using PrepareShot = std::function<OrderedStep(Shot& shot, const SolveOptions& options)>;

/// `run_survey`, with only the steps that `prepare` returns run in order and one at a time.
template <class Real>
SurveyStats run_staged_survey(const Problem& model, const Survey& survey,
                              const PrepareShot& prepare, const SolveOptions& options);

}  // namespace amarch
