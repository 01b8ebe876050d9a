#include "causal/arrival_order.hpp"

#include <algorithm>
#include <limits>
#include <mutex>
#include <utility>

#include "causal/link_kernel.hpp"
#include "causal/traversal.hpp"
#include "support/float_bits.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {
namespace {

/// As large as leaves every worker some.
Tiling tiling_for(const Storage& storage, const SolveOptions& options) {
  Index3 shape = storage.is_volume() ? Index3{16, 8, 32} : Index3{128, 1, 128};
  const Index threads = options.scheduling.threads;
  if (!storage.is_volume() && threads > 1) {
    for (const std::size_t axis : {0, 2})
      while (shape[axis] > 32 && storage.extent[axis] < 2 * threads * shape[axis]) shape[axis] /= 2;
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (!options.tile.empty() && storage.callers_axis[axis] >= 0)
      shape[axis] = options.tile[static_cast<std::size_t>(storage.callers_axis[axis])];
    shape[axis] = std::min(shape[axis], storage.extent[axis]);
  }
  return {storage, shape};
}

/// Of the lowest six bits. Without -mpopcnt, `std::popcount` is a call into the compiler's library.
Links count_of_faces(Links faces) {
  const Links pairs = (faces & 0b010101U) + ((faces >> 1U) & 0b010101U);
  return (pairs & 3U) + ((pairs >> 2U) & 3U) + (pairs >> 4U);
}

/// Whether a front reached the node, and it waits for nothing.
bool is_start(Links links) {
  return links / reached_flag == 1;
}

}  // namespace

template <class Real>
ArrivalOrder<Real>::ArrivalOrder(const Storage& storage, const Real* times,
                                 std::span<const Seed<Real>> kept, Links* links,
                                 const SolveOptions& options)
    : storage_(storage),
      times_(times),
      links_(links),
      options_(options.scheduling),
      tiling_(tiling_for(storage, options)) {
  const LinkKernel<Real> link = link_kernel<Real>(options.simd);
  for_each_run(storage, options_, [&](const Run& run) {
    const IndexedNode& first = run.first;
    Links constant = reached_flag;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const Index size = tiling_.shape()[axis];
      const Index within = first.at[axis] - quick_quotient(first.at[axis], size) * size;
      if (within == 0) constant |= 1U << (tile_face_shift + face_of(axis, false));
      if (within == size - 1 || first.at[axis] == storage.extent[axis] - 1)
        constant |= 1U << (tile_face_shift + face_of(axis, true));
    }
    link(times + first.index, run.offsets, run.count, constant, links + first.index);
    mark_tile_faces(first, run.count);
  });
  fresh_starts_.reserve(kept.size());
  for (const Seed<Real>& seed : kept) {
    detach_seed(seed.index);
    fresh_starts_.push_back(seed.index);
  }
}

/// Those on the last axis, within a run.
template <class Real>
void ArrivalOrder<Real>::mark_tile_faces(const IndexedNode& first, Index count) {
  const Index size = tiling_.shape()[2];
  Links* const links = links_ + first.index;
  for (Index start = quick_quotient(first.at[2], size) * size - first.at[2]; start < count;
       start += size) {
    if (start >= 0) links[start] |= 1U << (tile_face_shift + face_of(2, false));
    if (start + size <= count)
      links[start + size - 1] |= 1U << (tile_face_shift + face_of(2, true));
  }
  if (first.at[2] + count == storage_.extent[2])
    links[count - 1] |= 1U << (tile_face_shift + face_of(2, true));
}

/// A kept seed depends on no neighbour.
template <class Real>
void ArrivalOrder<Real>::detach_seed(Index seed) {
  Links& own = links_[seed];
  const NeighbourOffsets offsets(storage_, storage_.site(seed).at);
  for (std::size_t face = 0; face < face_count; ++face) {
    const Index neighbour = seed + offsets.near[face];
    if (neighbour != seed && times_[neighbour] < infinity<Real>)
      links_[neighbour] &= ~(1U << (later_shift + opposite(face)));
  }
  constexpr Links outgoing = (all_faces << later_shift) | (all_faces << tile_face_shift);
  own = (own & outgoing) | reached_flag | kept_flag;
}

/// Sets the links' counts for a traversal, and returns the nodes that wait for nothing.
template <class Real>
std::vector<Index> ArrivalOrder<Real>::count_waits(Pass pass) {
  std::mutex mutex;
  std::vector<Index> starts;
  for_each_range(storage_.size(), options_, [&](Index first, Index end) {
    std::vector<Index> found;
    const unsigned shift = pass == Pass::forward ? earlier_shift : later_shift;
    // In blocks, so that the counting runs in vectors and only a block with a start is searched.
    for (Index block = first; block < end; block += 256) {
      const std::span links(links_ + block, links_ + std::min<Index>(block + 256, end));
      Links any_start = 0;
      for (Links& own : links) {
        own = own % one_waiting + count_of_faces(own >> shift) * one_waiting;
        any_start |= is_start(own) ? 1U : 0U;
      }
      if (any_start == 0) continue;
      for (const Links& own : links)
        if (is_start(own)) found.push_back(&own - links_);
    }
    const std::lock_guard lock(mutex);
    starts.insert(starts.end(), found.begin(), found.end());
  });
  return starts;
}

template <class Real>
void ArrivalOrder<Real>::traverse(Pass pass, const WalkTile& walk_tile) {
  const bool forward = pass == Pass::forward;
  std::vector<Index> starts = std::exchange(fresh_starts_, {});
  if (!forward || starts.empty()) starts = count_waits(pass);
  const auto priority = [&](Index node) {
    // Even a time that overflowed must be passed on.
    const double time = std::min<double>(times_[node], std::numeric_limits<double>::max());
    return forward ? time : -time;
  };
  follow_links(
      {storage_, tiling_, links_, forward ? later_shift : earlier_shift, walk_tile, priority},
      starts, options_);
}

template class ArrivalOrder<float>;
template class ArrivalOrder<double>;

}  // namespace amarch::solver
