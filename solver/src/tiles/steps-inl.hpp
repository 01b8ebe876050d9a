// A vector of speeds, as the steps h / v that a sweep needs.
#if defined(AMARCH_TILES_STEPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_STEPS_INL
#undef AMARCH_TILES_STEPS_INL
#else
#define AMARCH_TILES_STEPS_INL
#endif

#include <hwy/highway.h>

#include <type_traits>

#include "problem/speeds.hpp"
#include "simd/lanes-inl.hpp"
#include "support/float_bits.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real, class Speed>
class StepReader {
 public:
  HWY_INLINE explicit StepReader(const Speeds<Real>& speeds)
      : slowest_(hn::Set(dc, static_cast<Common>(speeds.slowest))),
        fastest_(hn::Set(dc, static_cast<Common>(speeds.fastest))),
        unit_(speeds.unit) {}

  /// +inf where the speed is 0.
  HWY_INLINE Vec<Real> operator()(const Speed* first) {
    if constexpr (lanes_of<Common> == lanes_of<Real>) {
      return steps_from(first);
    } else {
      // Unqualified, because the one-lane target has no such function.
      return Combine(Tag<Real>(), steps_from(first + lanes_of<Real> / 2), steps_from(first));
    }
  }

  /// Whether every speed so far was 0 or usable.
  [[nodiscard]] bool all_valid() const { return valid_; }

 private:
  /// The speeds are tested in the wider of the two types.
  using Common = std::common_type_t<Real, Speed>;
  static constexpr Tag<Common> dc{};

  HWY_INLINE auto steps_from(const Speed* first) {
    const hn::Rebind<Real, Tag<Common>> dr;
    const auto given = converted<Common>(hn::LoadU(hn::Rebind<Speed, Tag<Common>>(), first));
    const auto speed = converted<Real>(given);
    const auto step = quotient<Speed>(hn::Set(dr, unit_), speed);
    const auto usable = hn::And(hn::Ge(given, slowest_), hn::Le(given, fastest_));
    if (HWY_LIKELY(hn::AllTrue(dc, usable))) return step;
    valid_ &= hn::AllTrue(dc, hn::Or(usable, hn::Eq(given, hn::Zero(dc))));
    return hn::IfThenElse(hn::Eq(speed, hn::Zero(dr)), hn::Set(dr, infinity<Real>), step);
  }

  Vec<Common> slowest_;
  Vec<Common> fastest_;
  Real unit_;
  bool valid_ = true;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
