// One visit to a single tile under the plain scheme, with the lanes along its diagonals. It has the
// same sweep and operator as a group of tiles has, and suits a front that has few tiles for each
// worker: its tiles can be large, and yet a visit is short.
//
// Compiled for each vector target. simd/targets.hpp explains how.
#include <amarch/buffer.hpp>

#include <algorithm>
#include <memory>
#include <vector>

#include "simd/targets.hpp"
#include "tiles/kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tiles/diagonal_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "tiles/bands-inl.hpp"
#include "tiles/plain_sweep-inl.hpp"
#include "tiles/steps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// All of a visit but its sweep.
template <class Real>
class DiagonalScratch {
 public:
  DiagonalScratch(const KernelSetup<Real>& setup, const DiagonalLayout& layout)
      : instance_(setup.instance),
        layout_(layout),
        times_(setup.times),
        scratch_(static_cast<std::size_t>(2 * layout.to_step)),
        floats_(layout, 0),
        doubles_(layout, 0),
        old_times_(layout, infinity<Real>),
        new_times_(layout, infinity<Real>) {
    std::ranges::fill(scratch_, infinity<Real>);
  }

  Real* data() { return scratch_.data(); }

  HWY_NOINLINE void load(const Visit<Real>& visit) {
    const FlippedTile tile(instance_.storage, visit.tile, visit.flipped);
    const Speeds<Real>& speeds = instance_.speeds;
    prefetch_rows(visit);
    if (!(speeds.floats != nullptr ? load_steps(floats_, tile, speeds.floats)
                                   : load_steps(doubles_, tile, speeds.doubles)))
      speeds.reject(instance_.storage);
    load_times(visit, tile);
    for (std::size_t face = 0; face < face_count; ++face) load_halo(visit, tile, face);
    for (const Seed<Real>& seed : visit.seeds) {
      Index3 at = instance_.storage.site(seed.index).at;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        at[axis] -= visit.tile.origin[axis];
        if (contains(visit.flipped, axis)) at[axis] = tile.extent[axis] - 1 - at[axis];
      }
      Real* const time = data() + layout_.offset(at);
      *time = std::min(*time, seed.time);
      if (seed.fixed) time[layout_.to_step] = infinity<Real>;
    }
  }

  HWY_NOINLINE HWY_FLATTEN void store(Visit<Real>& visit) {
    const FlippedTile tile(instance_.storage, visit.tile, visit.flipped);
    for (std::size_t face = 0; face < face_count; ++face)
      visit.news[flipped_face(face, visit.flipped)] = news_on(visit, tile, face);
    new_times_.store(tile, data(), instance_.max_time, times_);
  }

  /// A sweep tries each open node once, so comparing the tile before and after counts its updates.
  void count_updates(const Visit<Real>& visit, const std::vector<Real>& before, Tally& tally) {
    Box{{}, visit.tile.extent}.for_each([&](const Index3& at) {
      const auto slot = static_cast<std::size_t>(layout_.offset(at));
      tally.evaluated += data()[layout_.offset(at) + layout_.to_step] < infinity<Real> ? 1 : 0;
      tally.written += scratch_[slot] < before[slot] ? 1 : 0;
    });
  }

 private:
  /// GCC drops a call that only prefetches, unless it is inlined first.
  template <class Value>
  [[gnu::always_inline]] void prefetch(const Value* array, const Box& box) const {
    constexpr Index per_line = 64 / sizeof(Value);
    for (Index i = box.first[0]; i < box.end(0); ++i) {
      for (Index j = box.first[1]; j < box.end(1); ++j) {
        const Value* const row = array + instance_.storage.site({i, j, box.first[2]}).index;
        for (Index k = 0; k < box.extent[2] + per_line - 1; k += per_line)
          __builtin_prefetch(row + std::min(k, box.extent[2] - 1), 0, 2);
      }
    }
  }

  /// The next tile is seldom known in time. Asking for all its rows at once overlaps their misses.
  HWY_INLINE void prefetch_rows(const Visit<Real>& visit) const {
    const Box box = {visit.tile.origin, visit.tile.extent};
    const Speeds<Real>& speeds = instance_.speeds;
    speeds.floats != nullptr ? prefetch(speeds.floats, box) : prefetch(speeds.doubles, box);
    if (visit.stored) prefetch(times_, box);
  }

  template <class Speed>
  HWY_NOINLINE HWY_FLATTEN bool load_steps(Bands<Real, Speed>& bands, const FlippedTile& tile,
                                           const Speed* speeds) {
    StepReader<Real, Speed> read(instance_.speeds);
    bands.load(tile, speeds, data() + layout_.to_step, read);
    return read.all_valid();
  }

  HWY_NOINLINE HWY_FLATTEN void load_times(const Visit<Real>& visit, const FlippedTile& tile) {
    constexpr Tag<Real> d;
    if (visit.stored) {
      auto read = [&](const Real* first) HWY_ATTR { return hn::LoadU(d, first); };
      return old_times_.load(tile, times_, data(), read);
    }
    Real* const scratch = data();
    for (const std::uint32_t slot : std::span(layout_.order))
      hn::Store(hn::Set(d, infinity<Real>), d, scratch + slot);
  }

  /// Calls `visit(slot, index)` for each node on a face of the flipped tile.
  template <class OnNode>
  HWY_INLINE void for_each_on_face(const FlippedTile& tile, std::size_t face, const OnNode& visit) {
    const std::size_t axis = axis_of_face(face);
    if (axis == 1 && !instance_.storage.is_volume()) return;
    const std::size_t inner = axis == 2 ? 0 : 2;
    const Index slot_step = layout_.stride[inner];
    const Index index_step = tile.stride[inner];
    Index3 at = {};
    at[axis] = is_high(face) ? tile.extent[axis] - 1 : 0;
    for (Index& outer = at[3 - axis - inner]; outer < tile.extent[3 - axis - inner]; ++outer) {
      Real* slot = data() + layout_.offset(at);
      Index index = tile.index(at);
      for (Index left = tile.extent[inner]; left > 0;
           --left, slot += slot_step, index += index_step)
        visit(slot, index);
    }
  }

  void load_halo(const Visit<Real>& visit, const FlippedTile& tile, std::size_t face) {
    const std::size_t in_grid = flipped_face(face, visit.flipped);
    const Index outside = outward(face) * layout_.stride[axis_of_face(face)];
    if (!contains(visit.stored_halos, in_grid))
      return for_each_on_face(tile, face,
                              [&](Real* slot, Index) { slot[outside] = infinity<Real>; });
    const IndexedNode corner = instance_.storage.site(visit.tile.corner_on(in_grid));
    const Index across = instance_.storage.across(corner, in_grid).index - corner.index;
    const Real* const times = times_;
    for_each_on_face(tile, face,
                     [&](Real* slot, Index node) { slot[outside] = times[node + across]; });
  }

  /// A node on a face is news to the neighbour if it has fallen below both itself and the halo.
  Real news_on(const Visit<Real>& visit, const FlippedTile& tile, std::size_t face) {
    const Index outside = outward(face) * layout_.stride[axis_of_face(face)];
    const Real* const old = visit.stored ? times_ : nullptr;
    Real earliest = infinity<Real>;
    for_each_on_face(tile, face, [&](const Real* slot, Index node) {
      if (*slot < std::min(slot[outside], earliest) && (old == nullptr || *slot < old[node]))
        earliest = *slot;
    });
    return earliest;
  }

  const Instance<Real>& instance_;
  const DiagonalLayout& layout_;
  Real* times_;
  Buffer<Real> scratch_;
  Bands<Real, float> floats_;
  Bands<Real, double> doubles_;
  Bands<Real, Real> old_times_;
  Bands<Real, Real> new_times_;
};

template <class Real, std::size_t Dims, bool Even>
class DiagonalKernel final : public TileKernel<Real> {
 public:
  DiagonalKernel(const KernelSetup<Real>& setup, const DiagonalLayout& layout)
      : storage_(setup.instance.storage),
        size_(layout.to_step),
        tally_(setup.tally),
        scratch_(setup, layout),
        sweeper_(setup.instance, layout, scratch_.data()),
        prefetcher_(setup, layout) {}

  void visit(std::span<Visit<Real>> group, std::span<const Index> /*upcoming*/) override {
    Visit<Real>& visit = group.front();
    scratch_.load(visit);
    std::vector<Real> before;
    if (tally_ != nullptr) before.assign(scratch_.data(), scratch_.data() + size_);
    // A first visit has not read the lines that it will write.
    const Index first = storage_.site(visit.tile.origin).index;
    prefetcher_.aim_at({&first, visit.stored ? 0U : 1U});
    const auto overtaking = sweeper_.sweep(lanes_of<Real>, prefetcher_);
    if (tally_ != nullptr) scratch_.count_updates(visit, before, *tally_);
    for (std::size_t k = 0; k < Dims; ++k)
      visit.overtaking[axis_of<Dims>(k)] = std::ranges::min(spilled<Real>(overtaking[k]));
    scratch_.store(visit);
  }

 private:
  const Storage& storage_;
  Index size_;
  Tally* tally_;
  DiagonalScratch<Real> scratch_;
  Sweeper<Real, Dims, Even, DiagonalLayout> sweeper_;
  Prefetcher prefetcher_;
};

template <class Real>
std::unique_ptr<TileKernel<Real>> diagonal_kernel_for(const KernelSetup<Real>& setup,
                                                      const DiagonalLayout& layout) {
  return make_for_grid<DiagonalKernel, Real>(setup.instance.storage, setup, layout);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace amarch::solver {

template <class Real>
std::unique_ptr<TileKernel<Real>> make_diagonal_kernel(const KernelSetup<Real>& setup,
                                                       const DiagonalLayout& layout) {
  return AMARCH_ON_TARGET(setup.target, diagonal_kernel_for<Real>)(setup, layout);
}

template std::unique_ptr<TileKernel<float>> make_diagonal_kernel(const KernelSetup<float>&,
                                                                 const DiagonalLayout&);
template std::unique_ptr<TileKernel<double>> make_diagonal_kernel(const KernelSetup<double>&,
                                                                  const DiagonalLayout&);

}  // namespace amarch::solver

#endif
