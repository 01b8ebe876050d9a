#pragma once

#include <functional>

namespace amarch::runtime {

/// `threads`, or the default for 0. Throws `std::invalid_argument` for an absurd number.
unsigned requested_threads(unsigned threads);

/// How many of `count` workers can run together under TBB's parallelism limit.
unsigned usable_threads(unsigned count);

/// Calls `worker(i)` for i below `usable_threads(count)`, with i = 0 on the calling thread, and
/// returns when all have. A call may start only after the others have ended, so none may wait for
/// another to start. `worker` runs in the caller's floating-point mode, and must not throw.
void run_on_threads(unsigned count, const std::function<void(unsigned)>& worker);

}  // namespace amarch::runtime
