#pragma once

#include <amarch/internal/subdomain_solver.hpp>

#include <cstdint>

#include "grid/decomposition.hpp"
#include "job.hpp"

namespace amarch::mpi {

/// What this rank sent.
struct Traffic {
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
};

/// Collective, and fails on all ranks. Takes the march that the solvers have begun to the fixed
/// point of the whole grid.
template <class Real>
Traffic march_together(const Job& job, const Decomposition& decomposition,
                       SubdomainSolver<Real>& solver);

}  // namespace amarch::mpi
