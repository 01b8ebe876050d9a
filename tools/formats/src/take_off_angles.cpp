// As in Grid2Time, the angles come from central differences. They are kept to a tenth of a degree,
// so float32 and a short polynomial will do, and the loop has no call or branch and vectorises.
#include "take_off_angles.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

namespace amarch::formats {
namespace {

/// The angles are in tenths of a degree. The quality runs from 0, for none, to 10.
std::uint32_t packed(int azimuth, int dip, int quality) {
  return static_cast<std::uint32_t>(quality + 16 * dip) +
         65536U * static_cast<std::uint32_t>(azimuth);
}

/// In a plane, the azimuth says only whether a ray leaves towards the station or away from it.
constexpr int towards_station = 10;
constexpr int away_from_station = 65535;
constexpr float tiny = std::numeric_limits<float>::min();

/// atan2 in tenths of a degree, from 0 to 1800, for `across` of 0 or more. The series is that of
/// Abramowitz and Stegun, 4.4.47, whose error is under a thousandth of a degree.
float turn_of(float across, float along) {
  const float level = std::abs(along);
  const float x = std::min(across, level) / (std::max(across, level) + tiny);
  const float square = x * x;
  const float series =
      0.9998660F +
      square * (-0.3302995F + square * (0.1801410F + square * (-0.0851330F + square * 0.0208351F)));
  const float small = 572.9578F * x * series;
  const float acute = 450 + std::copysign(450 - small, across - level);
  return 900 - std::copysign(900 - acute, along);
}

/// From 0 to 10: how well the slopes on the two sides of a node agree, as Grid2Time rates it.
float agreement(float before, float after) {
  const float share = (before * after + tiny) / (before * before + after * after + 2 * tiny);
  // Anything but a number from 0 on becomes 0.
  return static_cast<float>(static_cast<int>(share > 0 ? 20.02F * share : 0));
}

/// The slopes before and after each node of a column, on each axis.
using Slopes = std::array<std::array<const float*, 2>, 3>;

template <bool IsPlane>
void pack_column(const Slopes slopes, std::span<std::uint32_t> words) {
  for (std::size_t node = 0; node < words.size(); ++node) {
    std::array<float, 3> back = {};
    float weight = 0;
    float rating = 0;
#pragma GCC unroll 3
    for (std::size_t along = IsPlane ? 1 : 0; along < 3; ++along) {
      const float before = slopes[along][0][node];
      const float after = slopes[along][1][node];
      back[along] = -(before + after);
      weight += std::abs(back[along]);
      rating += std::abs(back[along]) * agreement(before, after);
    }
    const bool has_angles = (weight > 0) & (weight < std::numeric_limits<float>::infinity());
    const auto whole = [has_angles](float value) {
      return static_cast<int>(has_angles ? value : 0);
    };
    const float level = std::sqrt(back[0] * back[0] + back[1] * back[1]);
    const float bearing =
        1800 - std::copysign(1800 - turn_of(std::abs(back[0]), back[1]), back[0] + 0.0F);
    const int azimuth = !IsPlane      ? whole(bearing + 0.5F)
                        : back[1] > 0 ? away_from_station
                                      : towards_station;
    const std::uint32_t word =
        packed(azimuth, whole(turn_of(level, back[2]) + 0.5F), whole(rating / weight + 1e-5F));
    words[node] = has_angles ? word : no_angles();
  }
}

}  // namespace

std::uint32_t no_angles() {
  return packed(4000, 2000, 0);
}

template <class Real>
void find_angles(const Real* times, const Node& strides, std::span<const Position> per_step,
                 std::span<std::uint32_t> words) {
  words.front() = words.back() = no_angles();
  if (words.size() < 3) return;
  const std::size_t count = words.size() - 2;
  std::vector<float> all(6 * count);
  Slopes slopes = {};
  for (std::size_t along = strides[0] == 0 ? 1 : 0; along < 3; ++along) {
    float* const before = &all[2 * along * count];
    float* const after = before + count;
    slopes[along] = {before, after};
    const Real* time = times + strides[2];
    for (std::size_t node = 0; node < count; ++node, time += strides[2]) {
      const double scale = per_step[node + 1][along];
      before[node] = static_cast<float>((*time - time[-strides[along]]) * scale);
      after[node] = static_cast<float>((time[strides[along]] - *time) * scale);
    }
  }
  (strides[0] == 0 ? pack_column<true> : pack_column<false>)(slopes, words.subspan(1, count));
}

template void find_angles(const float*, const Node&, std::span<const Position>,
                          std::span<std::uint32_t>);
template void find_angles(const double*, const Node&, std::span<const Position>,
                          std::span<std::uint32_t>);

}  // namespace amarch::formats
