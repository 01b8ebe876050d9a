#pragma once

#include <amarch/formats/array_file.hpp>
#include <amarch/formats/memory.hpp>
#include <amarch/internal/box.hpp>
#include <amarch/problem.hpp>

#include "frontend/model.hpp"
#include "frontend/shell/arguments.hpp"
#include "frontend/shell/files.hpp"
#include "frontend/shell/model_input.hpp"
#include "frontend/shell/second_array.hpp"
#include "frontend/shell/stations.hpp"

namespace amarch::frontend {

/// A problem together with the arrays that it points into.
struct LoadedProblem {
  formats::Array speeds;
  formats::Array level_set;
  Problem problem;
  ModelGrid grid;
  StationRules tables;
  bool is_image = false;
  std::vector<formats::Array> anisotropy = {};
  Buffer<bool> source_mask = {};
};

/// Throws unless the arguments say where a front starts.
void require_start(const ProblemArguments& arguments);

/// Of the model it takes only the shape and the geometry.
Problem problem_without_arrays(const ProblemArguments& arguments, const Settings& settings,
                               const Model& model);

/// Sets --anisotropy, and returns the arrays that the problem then points into.
std::vector<formats::Array> take_anisotropy(
    const Settings& settings, Problem& problem,
    const std::function<formats::Array(const std::filesystem::path&)>& read);

/// Checks only what the solver cannot: how the files and arguments fit together. A problem
/// that would not fit in memory with `bytes_per_node` more is refused before its
/// model is read.
LoadedProblem load_problem(const Files& files, const ProblemArguments& arguments,
                           const Settings& settings, double bytes_per_node,
                           const formats::Sharing& sharing = {});

}  // namespace amarch::frontend
