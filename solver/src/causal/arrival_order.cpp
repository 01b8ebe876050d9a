#include "causal/arrival_order.hpp"

#include <algorithm>
#include <limits>

#include "causal/link_kernel.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {

template <class Real>
ArrivalOrder<Real>::ArrivalOrder(const Storage& storage, const Real* times,
                                 std::span<const Seed<Real>> kept, const SolveOptions& options)
    : storage_(storage),
      times_(times),
      options_(options),
      segments_(storage),
      links_(static_cast<std::size_t>(segments_.size())) {
  const LinkKernel<Real> link = link_kernel<Real>(options.simd);
  const Index length = storage.extent[2];
  for_each_range(storage.size(), options.scheduling, [&](Index first, Index end) {
    for (Index row = ceil_div(first, length) * length; row < end; row += length) {
      const IndexedNode start = storage.site(row);
      link(storage, times, start, &links_of(start.at));
    }
  });
  for (const Seed<Real>& seed : kept) detach_seed(seed.index);
}

template <class Real>
void ArrivalOrder<Real>::add_link(Index node, std::size_t face) {
  const IndexedNode own = storage_.site(node);
  const Index3 there = storage_.across(own, face).at;
  links_of(own.at).earlier[face] |= Segments::bit_of(own.at);
  links_of(there).later[opposite(face)] |= Segments::bit_of(there);
}

/// A kept seed depends on no neighbour.
template <class Real>
void ArrivalOrder<Real>::detach_seed(Index seed) {
  const IndexedNode own = storage_.site(seed);
  const NodeSet bit = Segments::bit_of(own.at);
  Links& links = links_of(own.at);
  links.kept |= bit;
  for (std::size_t face = 0; face < face_count; ++face) {
    if ((links.earlier[face] & bit) == 0) continue;
    links.earlier[face] ^= bit;
    const Index3 there = storage_.across(own, face).at;
    links_of(there).later[opposite(face)] &= ~Segments::bit_of(there);
  }
}

template <class Real>
void ArrivalOrder<Real>::traverse(Pass pass, const SegmentKernel& kernel) const {
  const auto priority = [&](Index node) {
    // Even a time that overflowed must be passed on.
    const double time = std::min<double>(times_[node], std::numeric_limits<double>::max());
    return pass == Pass::forward ? time : -time;
  };
  follow_links({storage_, links_, pass, kernel, priority}, options_);
}

template class ArrivalOrder<float>;
template class ArrivalOrder<double>;

}  // namespace amarch::solver
