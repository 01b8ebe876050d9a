#pragma once

#include <string>

namespace amarch::formats {

/// Throws `std::runtime_error` with both sizes if `task` needs more memory than is available. The
/// kernel would grant the request, and kill the process when it came to use the pages.
void require_memory(double bytes, const std::string& task);

}  // namespace amarch::formats
