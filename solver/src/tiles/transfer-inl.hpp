// Moves a tile between the caller's arrays and a worker's plain copy.
#if defined(AMARCH_TILES_TRANSFER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_TRANSFER_INL
#undef AMARCH_TILES_TRANSFER_INL
#else
#define AMARCH_TILES_TRANSFER_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstddef>
#include <type_traits>

#include "simd/lanes-inl.hpp"
#include "tiles/kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// Calls `visit(d, plain_offset, grid_offset)` on vectors of `Lane` that cover the rows, and reach
/// no further. The last vector of a row may overlap the one before.
template <class Lane, class Visit>
HWY_INLINE void for_each_vector(const Rows& given, const Visit& visit) {
  // Copied, because vector stores may alias anything and would force reloads.
  const Rows rows = given;
  const Index last = rows.extent[2] - lanes_of<Lane>;
  const std::size_t inner = rows.extent[1] > 1 ? 1 : 0;
  const Index count = rows.extent[inner];
  const Index plain_stride = rows.plain_stride[inner];
  const Index grid_stride = rows.grid_stride[inner];
  for (Index i = 0; i < rows.extent[1 - inner]; ++i) {
    Index plain = rows.in_plain + i * rows.plain_stride[1 - inner];
    Index in_grid = rows.in_grid + i * rows.grid_stride[1 - inner];
    if (last >= 0) {
      for (Index j = 0; j < count; ++j, plain += plain_stride, in_grid += grid_stride) {
        for (Index k = 0; k < last; k += lanes_of<Lane>) visit(Tag<Lane>(), plain + k, in_grid + k);
        visit(Tag<Lane>(), plain + last, in_grid + last);
      }
      continue;
    }
    for (Index k = 0; k < rows.extent[2]; ++k) {
      for (Index j = 0; j < count; ++j) {
        visit(hn::CappedTag<Lane, 1>(), plain + j * plain_stride + k,
              in_grid + j * grid_stride + k);
      }
    }
  }
}

template <class To, class V>
HWY_INLINE auto converted(V vector) {
  const hn::Rebind<To, hn::DFromV<V>> d;
  if constexpr (sizeof(To) > sizeof(hn::TFromV<V>)) {
    return hn::PromoteTo(d, vector);
  } else if constexpr (sizeof(To) < sizeof(hn::TFromV<V>)) {
    return hn::DemoteTo(d, vector);
  } else {
    return vector;
  }
}

/// The kernels that do not depend on the operator.
template <class Real>
class Transfers : public TileKernels<Real> {
 public:
  explicit Transfers(const KernelSetup<Real>& setup)
      : instance_(setup.instance), copy_(setup.copy) {}

  bool load(Load what, const Rows& rows, const Real* stored) final {
    const Speeds<Real>& speeds = instance_.speeds;
    Real* const target = what == Load::steps_as_times ? copy_.times : copy_.steps;
    const bool valid = speeds.floats != nullptr ? load_steps(speeds.floats, rows, target)
                                                : load_steps(speeds.doubles, rows, target);
    if (what == Load::unreached || what == Load::stored) {
      load_times(rows, what == Load::stored ? stored : nullptr);
    }
    return valid;
  }

  void load_halo(const Rows& halo, const Real* stored) final {
    Real* const times = copy_.times;
    for_each_vector<Real>(halo, [=](auto d, Index plain, Index in_grid) HWY_ATTR {
      const auto time =
          stored != nullptr ? hn::LoadU(d, stored + in_grid) : hn::Set(d, infinity<Real>);
      hn::StoreU(hn::Neg(time), d, times + plain);
    });
  }

  Real earliest_fall(const Rows& rows, std::size_t face, const Real* stored) final {
    const Real* const times = copy_.times;
    const Index across = rows.across(face);
    auto whole = hn::Set(Tag<Real>(), infinity<Real>);
    auto single = hn::Set(hn::CappedTag<Real, 1>(), infinity<Real>);
    for_each_vector<Real>(rows.layer(face, 0), [&](auto d, Index plain, Index in_grid) HWY_ATTR {
      const auto time = hn::Abs(hn::LoadU(d, times + plain));
      auto bound = hn::Abs(hn::LoadU(d, times + plain + across));
      if (stored != nullptr) bound = hn::Min(bound, hn::LoadU(d, stored + in_grid));
      const auto fallen = hn::IfThenElse(hn::Lt(time, bound), time, hn::Set(d, infinity<Real>));
      if constexpr (std::is_same_v<decltype(d), Tag<Real>>) {
        whole = hn::Min(whole, fallen);
      } else {
        single = hn::Min(single, fallen);
      }
    });
    return std::min(least_lane<Real>(whole), hn::GetLane(single));
  }

  void store(const Rows& rows, Real* stored) final {
    const Real* const times = copy_.times;
    const Real max_time = instance_.max_time;
    for_each_vector<Real>(rows, [=](auto d, Index plain, Index in_grid) HWY_ATTR {
      const auto time = hn::Abs(hn::LoadU(d, times + plain));
      const auto late = hn::Gt(time, hn::Set(d, max_time));
      hn::StoreU(hn::IfThenElse(late, hn::Set(d, infinity<Real>), time), d, stored + in_grid);
    });
  }

 private:
  /// An obstacle's step is -inf, which is also its closed time. Returns whether all are valid.
  template <class Speed>
  HWY_NOINLINE bool load_steps(const Speed* speeds, const Rows& rows, Real* steps) {
    using Common = std::common_type_t<Real, Speed>;
    const Real spacing = instance_.speeds.spacing;
    const auto slowest = static_cast<Common>(instance_.speeds.slowest);
    const auto fastest = static_cast<Common>(instance_.speeds.fastest);
    bool valid = true;
    for_each_vector<Common>(rows, [=, &valid](auto dc, Index plain, Index in_grid) HWY_ATTR {
      const hn::Rebind<Real, decltype(dc)> d;
      const auto given =
          converted<Common>(hn::LoadU(hn::Rebind<Speed, decltype(dc)>(), speeds + in_grid));
      const auto speed = converted<Real>(given);
      auto step = quotient<Speed>(hn::Set(d, spacing), speed);
      const auto usable =
          hn::And(hn::Ge(given, hn::Set(dc, slowest)), hn::Le(given, hn::Set(dc, fastest)));
      if (HWY_UNLIKELY(!hn::AllTrue(dc, usable))) {
        valid &= hn::AllTrue(dc, hn::Or(usable, hn::Eq(given, hn::Zero(dc))));
        step = hn::IfThenElse(hn::Eq(speed, hn::Zero(d)), hn::Set(d, -infinity<Real>), step);
      }
      hn::StoreU(step, d, steps + plain);
    });
    return valid;
  }

  void load_times(const Rows& rows, const Real* stored) {
    const Real* const steps = copy_.steps;
    Real* const times = copy_.times;
    for_each_vector<Real>(rows, [=](auto d, Index plain, Index in_grid) HWY_ATTR {
      const auto step = hn::LoadU(d, steps + plain);
      const auto time =
          stored != nullptr ? hn::LoadU(d, stored + in_grid) : hn::Set(d, infinity<Real>);
      hn::StoreU(hn::IfThenElse(hn::Lt(step, hn::Zero(d)), step, time), d, times + plain);
    });
  }

  const Instance<Real>& instance_;
  PlainTile<Real>& copy_;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
