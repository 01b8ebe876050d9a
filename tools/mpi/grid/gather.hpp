// Looking across the subdomains of a finished solution. Both are collective.
#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "grid/subdomain_problem.hpp"

namespace amarch::mpi {

/// Gives the ghost layers, with their edges and corners, the times of the ranks that own it.
void complete_ghosts(const Job& job, const SubdomainProblem& subdomain, std::span<std::byte> times);

/// On the root, that of the whole grid's times in C order. They pass through it a slab at a time.
std::string whole_checksum(const Job& job, const SubdomainProblem& subdomain,
                           std::span<const std::byte> times);

}  // namespace amarch::mpi
