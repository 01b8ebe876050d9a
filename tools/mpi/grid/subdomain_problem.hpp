#pragma once

#include <amarch/formats/array.hpp>
#include <amarch/formats/stations.hpp>
#include <amarch/internal/box.hpp>

#include "frontend/shell/arguments.hpp"
#include "grid/decomposition.hpp"
#include "job.hpp"

#include "frontend/shell/stations.hpp"

namespace amarch::mpi {

/// This rank's part of a problem, as `SubdomainSolver` takes it, with the arrays that it points
/// into.
struct SubdomainProblem {
  Problem problem;
  Decomposition decomposition;
  Box owned;
  /// With the ghost layers.
  Box held;
  frontend::StationRules tables;
  formats::Array speeds = {};
  formats::Array level_set = {};
  std::vector<formats::Array> anisotropy = {};
};

/// Collective, and fails on all ranks. Refuses a subdomain that would not fit in memory with
/// `bytes_per_node` more.
SubdomainProblem load_subdomain(const Job& job, const frontend::SolveCommand& command,
                                double bytes_per_node);

}  // namespace amarch::mpi
