// What the front ends need to know of a problem's geometry. Both throw `InputError`.
#pragma once

#include <amarch/problem.hpp>

#include <cstddef>

namespace amarch {

/// The shortest of the axes' usual edges, as a length.
double usual_edge(const Problem& problem);

/// Whether an axis joins its ends, as longitudes may without being asked to.
bool is_periodic(const Problem& problem, std::size_t axis);

}  // namespace amarch
