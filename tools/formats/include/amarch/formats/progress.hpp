#pragma once

#include <functional>

namespace amarch::formats {

/// Hears, on the calling thread, how much of a file is done, from 0 to 1. It may throw to give up.
using Progress = std::function<void(double fraction)>;

}  // namespace amarch::formats
