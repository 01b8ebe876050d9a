// How the times at which a front starts depend on what the user gave.
#pragma once

#include <span>
#include <vector>

#include "derivatives/term.hpp"
#include "derivatives/weights.hpp"
#include "problem/point_sources.hpp"

namespace amarch::solver {

/// Each row is a node. The columns are nodes too, except where noted.
struct StartTerms {
  std::vector<Term> by_slowness;
  /// Column 3 n + k is coordinate k of source n.
  std::vector<Term> by_source;
  /// A column for each source. A factored march starts at 0, and has none.
  std::vector<Term> by_start_time;
  std::vector<Term> by_boundary;
  std::vector<Term> by_level_set;
};

/// One march of a problem, with the weights at its solution.
struct FinishedMarch {
  const Problem& problem;
  const Instance<double>& instance;
  std::span<const PointSource> sources;
  const double* times;
  /// The seeds that kept their times.
  std::span<const Seed<double>> kept;
  const Weights& weights;
};

/// At a source on a node the time is constant, and a factored stencil reads the step there instead.
/// So the row of that node has the change of the step.
StartTerms start_terms(const FinishedMarch& march);

}  // namespace amarch::solver
