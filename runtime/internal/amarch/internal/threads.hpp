#pragma once

namespace amarch::runtime {

/// `threads`, or the default for 0. Throws `std::invalid_argument` for an absurd number.
unsigned requested_threads(unsigned threads);

/// How many of `count` workers can run together, under TBB's parallelism limit and the system's
/// limits on threads and on address space.
unsigned usable_threads(unsigned count);

}  // namespace amarch::runtime
