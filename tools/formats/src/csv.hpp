#pragma once

#include <string>

#include "text_cells.hpp"

namespace amarch::formats {

/// The reverse of `csv_text`.
std::string name_in(const Cell& cell);

}  // namespace amarch::formats
