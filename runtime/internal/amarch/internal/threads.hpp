#pragma once

#include <optional>

namespace amarch::runtime {

inline constexpr unsigned most_threads = 4096;

/// The CPUs that this thread may use, capped by the process's cgroup CPU quota.
unsigned available_cpus();

/// AMARCH_THREADS, unless it is unset or empty. Throws `std::invalid_argument` for a bad value.
std::optional<unsigned> threads_from_environment();

/// `threads`, or the default for 0. Throws `std::invalid_argument` for an absurd number.
unsigned requested_threads(unsigned threads);

/// How many of `count` workers can run together, under TBB's parallelism limit and the system's
/// limits on threads and on address space.
unsigned usable_threads(unsigned count);

/// What `available_cpus` would be for a thread that is bound to nothing.
unsigned unbound_threads();

/// For `count` processes that may all use the same CPUs: binds the calling thread, and the threads
/// that it will start, to the share with this `index`. A share's CPUs are neighbours.
void keep_to_share_of_cpus(unsigned index, unsigned count);

}  // namespace amarch::runtime
