// `--flatten`: the solver works on the flattened Earth, and users see degrees and true depths.
#pragma once

#include <amarch/formats/array_file.hpp>

#include <string>

#include "frontend/shell/arguments.hpp"

namespace amarch::frontend {

/// Throws for an option that would show the flattened grid.
void check_flattening(const SolveCommand& command);

/// Throws if the position is outside the problem's grid. `what` names it for the message.
Position flattened_within(const Problem& problem, const Position& given, const std::string& what);

/// Of the table that `true_depth_table` makes.
formats::Geometry true_depth_geometry(formats::Geometry flat);

/// The times at even steps of true depth, as float64.
formats::Array true_depth_table(const Problem& problem, const Values& times);

}  // namespace amarch::frontend
