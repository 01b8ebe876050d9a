// One visit to a group of tiles under the plain scheme: load them into the lanes, sweep once, see
// what that leaves for the tiles and their neighbours to do, and store them.
#if defined(AMARCH_TILES_PLAIN_KERNEL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_PLAIN_KERNEL_INL
#undef AMARCH_TILES_PLAIN_KERNEL_INL
#else
#define AMARCH_TILES_PLAIN_KERNEL_INL
#endif

#include <hwy/highway.h>

#include <amarch/buffer.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "tiles/kernel.hpp"
#include "tiles/plain_sweep-inl.hpp"
#include "tiles/prefetch.hpp"
#include "tiles/transfers.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real, std::size_t Dims, bool Even>
class Kernel final : public TileKernel<Real> {
  static_assert(lanes_of<Real> <= most_lanes);

 public:
  explicit Kernel(const KernelSetup<Real>& setup)
      : storage_(setup.instance.storage),
        layout_(*setup.layout),
        tally_(setup.tally),
        scratch_(static_cast<std::size_t>(layout_.size)),
        bounds_(2 * lanes *
                (layout_.faces[0].size() + layout_.faces[2].size() + layout_.faces[4].size())),
        transfers_(make_transfers(setup, scratch_.data())),
        sweeper_(setup.instance, layout_, scratch_.data()),
        prefetcher_(setup, layout_) {
    std::ranges::fill(scratch_, infinity<Real>);
  }

  void visit(std::span<Visit<Real>> group, std::span<const Index> upcoming) override {
    transfers_->load(group);
    note_bounds();
    for (std::size_t lane = 0; lane < group.size(); ++lane) plant(group[lane], lane);

    std::vector<Real> before;
    if (tally_ != nullptr) before.assign(scratch_.begin(), scratch_.end());
    prefetcher_.aim_at(upcoming);
    const auto overtaking = sweeper_.sweep(group.size(), prefetcher_);
    if (tally_ != nullptr) count_updates(group.size(), before);

    for (std::size_t k = 0; k < Dims; ++k) {
      const auto times = spilled<Real>(overtaking[k]);
      for (std::size_t lane = 0; lane < group.size(); ++lane)
        group[lane].overtaking[axis_of<Dims>(k)] = times[lane];
    }
    find_fallen_faces(group);
    transfers_->store(group);
  }

 private:
  static constexpr Tag<Real> d{};
  static constexpr Index lanes = lanes_of<Real>;

  /// Gives a tile's seeds their times, and closes the fixed ones.
  void plant(const Visit<Real>& visit, std::size_t lane) {
    for (const Seed<Real>& seed : visit.seeds) {
      Real* const time = scratch_.data() + lane +
                         layout_.slot_of(storage_.site(seed.index).at, visit.tile, visit.flipped);
      *time = std::min(*time, seed.time);
      if (seed.fixed) time[lanes] = infinity<Real>;
    }
  }

  /// A node on a face is news to the neighbour if it falls below both itself and the halo.
  void note_bounds() {
    Real* bound = bounds_.data();
    for (std::size_t face = 0; face < face_count; ++face) {
      const Real* const own = scratch_.data();
      const Real* const across = own + outward(face) * layout_.stride[axis_of_face(face)];
      for (const std::uint32_t slot : std::span(layout_.faces[face])) {
        hn::Store(hn::Min(hn::Load(d, own + slot), hn::Load(d, across + slot)), d, bound);
        bound += lanes;
      }
    }
  }

  void find_fallen_faces(std::span<Visit<Real>> group) const {
    const auto never = hn::Set(d, infinity<Real>);
    const Real* bound = bounds_.data();
    for (std::size_t face = 0; face < face_count; ++face) {
      if (Dims == 2 && axis_of_face(face) == 1) continue;
      auto earliest = never;
      for (const std::uint32_t slot : layout_.faces[face]) {
        const auto time = hn::Load(d, scratch_.data() + slot);
        earliest = hn::Min(earliest, hn::IfThenElse(hn::Lt(time, hn::Load(d, bound)), time, never));
        bound += lanes;
      }
      const auto times = spilled<Real>(earliest);
      for (std::size_t lane = 0; lane < group.size(); ++lane)
        group[lane].news[flipped_face(face, group[lane].flipped)] = times[lane];
    }
  }

  /// A sweep tries each open node once, so comparing the tiles before and after counts its updates.
  void count_updates(std::size_t count, const std::vector<Real>& before) {
    Box{{}, layout_.shape}.for_each([&](const Index3& at) {
      const auto slot = static_cast<std::size_t>(layout_.offset(at));
      for (std::size_t node = slot; node < slot + count; ++node) {
        tally_->evaluated += before[node + lanes] < infinity<Real> ? 1 : 0;
        tally_->written += scratch_[node] < before[node] ? 1 : 0;
      }
    });
  }

  const Storage& storage_;
  const LaneLayout& layout_;
  Tally* tally_;
  Buffer<Real> scratch_;
  Buffer<Real> bounds_;
  std::unique_ptr<Transfers<Real>> transfers_;
  Sweeper<Real, Dims, Even, LaneLayout> sweeper_;
  Prefetcher prefetcher_;
};

template <class Real>
std::unique_ptr<TileKernel<Real>> make_kernel(const KernelSetup<Real>& setup) {
  return make_for_grid<Kernel, Real>(setup.instance.storage, setup);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
