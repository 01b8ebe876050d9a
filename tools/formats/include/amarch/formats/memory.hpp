#pragma once

#include <stdexcept>
#include <string>

namespace amarch::formats {

class OutOfMemory : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Processes on one machine that each need as much, and what it had before any took its part.
struct Sharing {
  int processes = 1;
  double available = 0;
};

/// Throws `OutOfMemory` with both sizes if `task` needs more memory than is available. The
/// kernel would grant the request, and kill the process when it came to use the pages.
void require_memory(double bytes, const std::string& task, const Sharing& sharing = {});

}  // namespace amarch::formats
