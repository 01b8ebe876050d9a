// The steps of `run_survey`, for a program that hands out the shots itself.
#pragma once

#include <amarch/survey.hpp>

#include <cstddef>
#include <span>

namespace amarch {

/// Throws `InputError` for a bad source or receiver.
template <class Real>
void check_survey(const Problem& model, const Survey& survey);

/// Puts one of the survey's sources into `problem`, a copy of the model, and solves it.
template <class Real>
Shot shoot(std::size_t source, Problem& problem, const Survey& survey, std::span<Real> times,
           const SolveOptions& options);

}  // namespace amarch
