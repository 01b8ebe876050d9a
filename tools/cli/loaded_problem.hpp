#pragma once

#include <amarch/formats/array.hpp>
#include <amarch/problem.hpp>

#include "commands.hpp"

namespace amarch::cli {

/// A problem together with the speeds that it points into.
struct LoadedProblem {
  formats::Array speeds;
  Problem problem;
};

/// Checks only what the solver cannot: how the files and arguments fit together.
LoadedProblem load_problem(const ProblemArguments& arguments);

}  // namespace amarch::cli
