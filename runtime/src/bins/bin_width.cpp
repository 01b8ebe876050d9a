#include "bins/bin_width.hpp"

#include <algorithm>
#include <cmath>

namespace amarch::runtime {
namespace {

/// With this many items in a worker's bin, what the bin itself costs no longer shows.
constexpr std::size_t enough_items = 512;
/// Doubling the width makes the disorder about four times as great, so both cannot hold in turn.
constexpr double little_disorder = 24;
constexpr double much_disorder = 192;
constexpr std::size_t bins_per_window = 8;

/// 0 if `width` is no usable width.
double power_of_two_below(double width) {
  return std::isnormal(width) ? std::ldexp(1.0, std::ilogb(width)) : 0;
}

double width_for(Entries initial, std::size_t items_per_bin) {
  if (initial.size() <= items_per_bin) return 0;
  const auto [low, high] =
      std::minmax_element(initial.begin(), initial.end(),
                          [](const Entry& a, const Entry& b) { return a.priority < b.priority; });
  return power_of_two_below((high->priority - low->priority) / static_cast<double>(initial.size()) *
                            static_cast<double>(items_per_bin));
}

}  // namespace

BinWidth::BinWidth(const Setup& setup)
    : width_(setup.options.bin_width), adaptive_(setup.options.bin_width == 0) {
  if (adaptive_) width_ = width_for(setup.initial, enough_items * setup.options.threads);
}

void WidthTuner::observe_pop(double key, Entries batch) {
  if (!shared_.adaptive_) return;
  if (key != running_key_) {
    window_.least_gap = std::min(window_.least_gap, std::abs(key - running_key_));
    running_key_ = key;
    first_priority_ = batch.front().priority;
    if (window_.bins >= bins_per_window) {
      const double disorder_seen = disorder();
      if (window_.items < enough_items * window_.bins && disorder_seen < little_disorder) {
        // Bins far apart must first grow until they meet.
        const bool far_too_narrow =
            16 * disorder_seen < little_disorder && 4 * window_.items < enough_items * window_.bins;
        change_width((far_too_narrow ? 4 : 2) * std::max(window_.width, window_.least_gap));
      }
      window_ = {.width = window_.width};
    }
    ++window_.bins;
  }
  if (const double width = shared_.get(); width != window_.width)
    window_ = {.width = width, .bins = 1};
  window_.items += batch.size();
  window_.mixed |=
      batch.front().priority != first_priority_ || batch.back().priority != first_priority_;
}

void WidthTuner::observe_push(Entries pushed) {
  if (!shared_.adaptive_) return;
  const double low = running_key_;
  const double high = low + window_.width;
  std::size_t inside = 0;
  for (const Entry& entry : pushed)
    inside += static_cast<std::size_t>((low <= entry.priority) & (entry.priority < high));
  window_.pushed_into_running_bin += inside;
  if (!window_.mixed || inside == 0) return;
  const double excess = disorder() / much_disorder;
  if (excess > 1) change_width(window_.width / std::min(std::sqrt(excess), 8.0));
}

/// The pushes into a running bin, for each bin. They count for more when they are most of its
/// items, since those then come in long chains, and an early mistake spoils all that follows.
double WidthTuner::disorder() const {
  const auto inside = static_cast<double>(window_.pushed_into_running_bin);
  const double share_from_outside = 1 - inside / static_cast<double>(window_.items);
  return inside / static_cast<double>(window_.bins) / std::max(share_from_outside, 0.125);
}

void WidthTuner::change_width(double width) {
  // If another worker has changed it meanwhile, this worker's reasons no longer hold.
  double seen = window_.width;
  if (const double better = power_of_two_below(width); better != 0)
    shared_.width_.compare_exchange_strong(seen, better, std::memory_order_relaxed);
}

}  // namespace amarch::runtime
