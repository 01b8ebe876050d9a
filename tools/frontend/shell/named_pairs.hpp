#pragma once

#include <amarch/formats/picks.hpp>
#include <amarch/survey.hpp>

#include <filesystem>
#include <vector>

#include "frontend/shell/stations.hpp"

namespace amarch::frontend {

/// The stations that each row of a table names. It passes on the table's warnings.
std::vector<Pair> pairs_in(const formats::PickTable& table, const std::filesystem::path& path,
                           const Stations& sources, const Stations& receivers);

}  // namespace amarch::frontend
