// Compiled for each vector target. simd/targets.hpp explains how.
#include "problem/extremes.hpp"

#include <array>
#include <cmath>
#include <span>
#include <variant>

#include "geometry/points.hpp"
#include "simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "problem/extremes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real>
HWY_FLATTEN Extremes scan_extremes(std::span<const Real> values) {
  const Tag<Real> d;
  constexpr std::size_t lanes = lanes_of<Real>;
  const auto never = hn::Set(d, infinity<Real>);
  auto least = never;
  auto greatest = hn::Zero(d);
  for (; values.size() >= lanes; values = values.subspan(lanes)) {
    const auto given = hn::LoadU(d, values.data());
    const auto some = hn::IfThenElse(hn::Eq(given, given), given, hn::Neg(never));
    least = hn::Min(least, hn::IfThenElse(hn::Eq(some, hn::Zero(d)), never, some));
    greatest = hn::Max(greatest, some);
  }
  Extremes found = {hn::GetLane(hn::MinOfLanes(d, least)),
                    hn::GetLane(hn::MaxOfLanes(d, greatest))};
  for (const Real value : values)
    if (value != 0) found.add({std::isnan(value) ? -infinity<double> : value, value});
  return found;
}

Extremes scan_values(const Values& values) {
  return std::visit([](auto all) HWY_ATTR { return scan_extremes(all); }, values);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

amarch::solver::Extremes amarch::solver::extremes_of(const Values& values) {
  static const auto scan = AMARCH_ON_TARGET(target_number({}), scan_values);
  return scan(values);
}

#endif
