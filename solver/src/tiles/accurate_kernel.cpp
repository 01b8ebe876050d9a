// One visit to a group of tiles under a factored or second-order scheme, or on a warped grid.
//
// Compiled for each vector target. simd/targets.hpp explains how.
#include <amarch/buffer.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "simd/targets.hpp"
#include "tiles/transfers.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tiles/accurate_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "tiles/accurate_sweep-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real, std::size_t Dims>
class AccurateKernel final : public TileKernel<Real> {
 public:
  explicit AccurateKernel(const KernelSetup<Real>& setup)
      : instance_(setup.instance),
        layout_(*setup.layout),
        tally_(setup.tally),
        scratch_(static_cast<std::size_t>(layout_.size)),
        suspects_(layout_.order.size()),
        transfers_(make_transfers(setup, scratch_.data())),
        changes_(setup, scratch_.data()),
        prefetcher_(setup, layout_) {
    std::ranges::fill(scratch_, infinity<Real>);
    if (instance_.warp) warp_.emplace(setup);
    if (instance_.cone) cone_.emplace(setup, scratch_.data(), warp_ ? &*warp_ : nullptr);
  }

  void visit(std::span<Visit<Real>> group, std::span<const Index> upcoming) override {
    const FaceSet halos_with_times = transfers_->load(group);
    for (std::size_t lane = 0; lane < group.size(); ++lane) plant(group[lane], lane);
    if (warp_) warp_->prepare(group);
    if (cone_) cone_->prepare(group, halos_with_times);
    prefetcher_.aim_at(upcoming);
    const std::uint32_t* const last_suspect = sweep(group);
    if (tally_ != nullptr) count_updates(group.size());
    changes_.find_overtaking(group, {suspects_.data(), last_suspect});
    note_planted_seeds();
    changes_.find_news(group);
    transfers_->store(group);
  }

 private:
  static constexpr Index lanes = lanes_of<Real>;
  static constexpr Real no_cap = std::numeric_limits<Real>::quiet_NaN();

  /// Gives the seeds that have no time their own, and closes those that no front can overtake.
  void plant(const Visit<Real>& visit, std::size_t lane) {
    for (const Seed<Real>& seed : visit.seeds) {
      const Index slot =
          static_cast<Index>(lane) +
          layout_.slot_of(instance_.storage.site(seed.index).at, visit.tile, visit.flipped);
      Real* const time = scratch_.data() + slot;
      if (*time == infinity<Real> && seed.time <= instance_.max_time) {
        *time = -seed.time;
        planted_.push_back({slot, seed.time, seed.fixed});
      }
      if (seed.fixed || seed.time == 0) {
        time[lanes] = infinity<Real>;
      } else {
        cap(slot, seed.time);
      }
    }
  }

  void cap(Index slot, Real time) {
    if (caps_.size() == 0) {
      caps_ = Buffer<Real>(scratch_.size());
      std::ranges::fill(caps_, no_cap);
    }
    caps_.data()[slot] = time;
    capped_.push_back(slot);
  }

  template <bool Factored, bool Warped>
  [[nodiscard]] auto sweep_for() const {
    // That is the plain scheme on an even grid, which has a kernel of its own.
    constexpr bool has_first_order = Factored || Warped;
    return instance_.order == 2
               ? &AccurateSweep<Real, Dims, Factored, true, Warped>::run
               : &AccurateSweep<Real, Dims, Factored, !has_first_order, Warped>::run;
  }

  const std::uint32_t* sweep(std::span<const Visit<Real>> group) {
    SweptLanes<Real, Dims> tiles = {instance_,
                                    layout_,
                                    scratch_.data(),
                                    cone_ ? &*cone_ : nullptr,
                                    warp_ ? &*warp_ : nullptr,
                                    capped_.empty() ? nullptr : caps_.data(),
                                    group.size(),
                                    {}};
    for (std::size_t k = 0; k < Dims; ++k)
      for (std::size_t lane = 0; lane < group.size(); ++lane)
        tiles.unflipped[k][lane] = contains(group[lane].flipped, axis_of<Dims>(k)) ? 0 : 1;
    const auto run = warp_ ? (cone_ ? sweep_for<true, true>() : sweep_for<false, true>())
                           : (cone_ ? sweep_for<true, false>() : sweep_for<false, false>());
    const std::uint32_t* const last_suspect = run(tiles, suspects_.data(), prefetcher_);
    for (const Index slot : capped_) caps_.data()[slot] = no_cap;
    capped_.clear();
    return last_suspect;
  }

  /// The whole sweep saw them, so they are news only to the neighbouring tiles.
  void note_planted_seeds() {
    for (const Seed<Real>& seed : planted_) {
      Real& note = scratch_.data()[seed.index + lanes];
      note = std::min(note, seed.time);
    }
    planted_.clear();
  }

  void count_updates(std::size_t count) {
    Box{{}, layout_.shape}.for_each([&](const Index3& at) {
      for (const Real note : std::span(scratch_.data() + layout_.offset(at) + lanes, count)) {
        tally_->evaluated += note < infinity<Real> ? 1 : 0;
        tally_->written += note < unchanged<Real> ? 1 : 0;
      }
    });
  }

  const Instance<Real>& instance_;
  const LaneLayout& layout_;
  Tally* tally_;
  Buffer<Real> scratch_;
  Buffer<std::uint32_t> suspects_;
  /// Made when first needed.
  Buffer<Real> caps_;
  /// These two hold offsets into the scratch, during one visit.
  std::vector<Index> capped_;
  std::vector<Seed<Real>> planted_;
  std::unique_ptr<Transfers<Real>> transfers_;
  std::optional<WarpLanes<Real>> warp_;
  std::optional<ConeLanes<Real, Dims>> cone_;
  Changes<Real, Dims> changes_;
  Prefetcher prefetcher_;
};

template <class Real>
std::unique_ptr<TileKernel<Real>> accurate_kernel_for(const KernelSetup<Real>& setup) {
  if (setup.instance.storage.is_volume()) return std::make_unique<AccurateKernel<Real, 3>>(setup);
  return std::make_unique<AccurateKernel<Real, 2>>(setup);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace amarch::solver {

template <class Real>
std::unique_ptr<TileKernel<Real>> make_accurate_kernel(const KernelSetup<Real>& setup) {
  return AMARCH_ON_TARGET(setup.target, accurate_kernel_for<Real>)(setup);
}

template std::unique_ptr<TileKernel<float>> make_accurate_kernel(const KernelSetup<float>&);
template std::unique_ptr<TileKernel<double>> make_accurate_kernel(const KernelSetup<double>&);

}  // namespace amarch::solver

#endif
