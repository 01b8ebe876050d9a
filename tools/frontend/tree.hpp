#pragma once

#include <nlohmann/json.hpp>

namespace amarch::frontend {

/// A report, built once and then written as JSON or handed to Python.
using Tree = nlohmann::ordered_json;

}  // namespace amarch::frontend
