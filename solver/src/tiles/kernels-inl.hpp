// Puts one target's kernels behind the plain interface.
#if defined(AMARCH_TILES_KERNELS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_KERNELS_INL
#undef AMARCH_TILES_KERNELS_INL
#else
#define AMARCH_TILES_KERNELS_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <memory>

#include "tiles/kernel.hpp"
#include "tiles/ripple-inl.hpp"
#include "tiles/sweep-inl.hpp"
#include "tiles/transfer-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real, std::size_t Dims, bool Even>
class Kernels final : public Transfers<Real> {
 public:
  explicit Kernels(const KernelSetup<Real>& setup)
      : Transfers<Real>(setup),
        exact_(Axes<Real, Dims>(setup.instance.template ratios<Dims>())),
        setup_(setup),
        sweeper_(setup, exact_) {}

  SweepOutcome first_sweep(const SweepOrder& order, AxisSet flipped, Lines wanted_next) override {
    return sweeper_.first_sweep(order, flipped, wanted_next);
  }

  SweepOutcome sweep(const SweepOrder& order, AxisSet flipped) override {
    return sweeper_.sweep(order, flipped);
  }

  bool ripple(NodeQueue& queue, std::size_t longest, std::size_t budget) override {
    return ripple_through(setup_.copy, exact_, queue, longest, budget, setup_.tally);
  }

  [[nodiscard]] std::size_t group_size() const override { return sweeper_.group_size; }

 private:
  const ExactLanes<Real, Dims, Even> exact_;
  KernelSetup<Real> setup_;
  Sweeper<Real, Dims, Even> sweeper_;
};

template <class Real>
std::unique_ptr<TileKernels<Real>> make_kernels(const KernelSetup<Real>& setup) {
  const Storage& storage = setup.instance.storage;
  if (storage.ratio == std::array<double, 3>{1, 1, 1}) {
    if (storage.is_volume()) return std::make_unique<Kernels<Real, 3, true>>(setup);
    return std::make_unique<Kernels<Real, 2, true>>(setup);
  }
  if (storage.is_volume()) return std::make_unique<Kernels<Real, 3, false>>(setup);
  return std::make_unique<Kernels<Real, 2, false>>(setup);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
