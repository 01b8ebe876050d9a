#include "bins/bin_width.hpp"

#include <algorithm>
#include <cmath>

namespace amarch::runtime {
namespace {

/// With this many items in a worker's bin, what the bin itself costs no longer shows.
constexpr std::size_t enough_items = 2048;
/// Even a body that never pushes expects its priorities to count.
constexpr std::size_t too_many_items = 16 * enough_items;
/// Doubling the width makes the disorder about eight times as great, so both cannot hold in turn.
constexpr double little_disorder = 32;
constexpr double much_disorder = 512;
/// Beyond this, the share of pushes that stay in their bin no longer says how much too wide it is.
constexpr double most_share = 0.875;
constexpr std::size_t bins_per_window = 4;
constexpr std::size_t first_items_to_widen = 128;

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
    : width_(setup.bin_width()), adaptive_(setup.bin_width() == 0) {
  if (adaptive_) width_ = width_for(setup.initial(), enough_items * setup.workers());
}

void WidthTuner::observe_pop(double key, Entries batch) {
  if (!shared_.adaptive_) return;
  if (key != running_key_) {
    window_.least_gap = std::min(window_.least_gap, std::abs(key - running_key_));
    running_key_ = key;
    first_priority_ = batch.front().priority;
    if (window_.bins >= bins_per_window &&
        window_.items >= shared_.items_to_widen_.load(std::memory_order_relaxed))
      close_window();
    ++window_.bins;
  }
  if (const double width = shared_.get(); width != window_.width)
    window_ = {.width = width, .bins = 1};
  window_.items += batch.size();
  window_.mixed |=
      batch.front().priority != first_priority_ || batch.back().priority != first_priority_;
  if (window_.mixed && window_.items > too_many_items * window_.bins)
    change_width(window_.width / 4);
}

void WidthTuner::close_window() {
  const std::size_t items = window_.items / window_.bins;
  if (items < enough_items && disorder() < little_disorder) {
    const bool far_too_narrow = 4 * items < enough_items && 64 * disorder() < little_disorder;
    // Bins that lie far apart can first grow until they meet.
    change_width((far_too_narrow ? 4 : 2) * std::max(window_.width, window_.least_gap));
  }
  window_ = {.width = window_.width};
}

void WidthTuner::observe_push(Entries pushed) {
  if (!shared_.adaptive_) return;
  const double low = running_key_;
  const double high = low + window_.width;
  // A few dozen tell enough. An odd step matches no body that pushes in pairs.
  const std::size_t step = pushed.size() / 32 | 1U;
  std::size_t inside = 0;
  for (std::size_t sample = 0; sample < pushed.size(); sample += step) {
    const double priority = pushed[sample].priority;
    inside += step * static_cast<std::size_t>((low <= priority) & (priority < high));
  }
  window_.pushed_into_running_bin += inside;
  // This bound spares small bins the divisions.
  const bool is_orderly = static_cast<double>(window_.pushed_into_running_bin) * most_share <=
                          much_disorder * (1 - most_share);
  if (!window_.mixed || inside == 0 || is_orderly || disorder() <= much_disorder) return;
  change_width(window_.width / (share_from_inside() < most_share ? 2 : 8));
}

double WidthTuner::share_from_inside() const {
  return std::min(
      static_cast<double>(window_.pushed_into_running_bin) / static_cast<double>(window_.items),
      most_share);
}

/// Grows with the items that a bin wastes. That takes two pushes into the running bin, one to
/// overtake the other, and costs more when they come in long chains, all spoiled by one mistake.
double WidthTuner::disorder() const {
  const auto inside = static_cast<double>(window_.pushed_into_running_bin);
  const double share = share_from_inside();
  return inside / static_cast<double>(window_.bins) * share / (1 - share);
}

void WidthTuner::change_width(double width) {
  // If another worker has changed it meanwhile, this worker's reasons no longer hold.
  double seen = window_.width;
  const double better = power_of_two_below(width);
  if (better == 0 ||
      !shared_.width_.compare_exchange_strong(seen, better, std::memory_order_relaxed))
    return;
  const bool widens = better > seen;
  if (!shared_.was_widened_.exchange(widens, std::memory_order_relaxed) || widens) return;
  std::atomic<std::size_t>& items = shared_.items_to_widen_;
  items.store(std::max(first_items_to_widen, 4 * items.load(std::memory_order_relaxed)),
              std::memory_order_relaxed);
}

}  // namespace amarch::runtime
