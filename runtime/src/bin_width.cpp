#include "bin_width.hpp"

namespace amarch::runtime {
namespace {

constexpr std::size_t chunks_per_bin = 4;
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

BinWidth::BinWidth(const Setup& setup, std::size_t chunk_size)
    : width_(setup.options.bin_width),
      adaptive_(setup.options.bin_width == 0),
      target_items_(chunks_per_bin * chunk_size) {
  if (adaptive_) width_ = width_for(setup.initial, target_items_ * setup.options.threads);
}

void WidthTuner::observe(double key, Entries batch) {
  if (!shared_.adaptive_) return;
  if (window_.items == 0) {
    window_ = {shared_.get(), key, key, batch.front().priority};
  } else if (key > window_.last_key) {
    ++window_.advances;
    window_.last_key = key;
    window_.last_priority = batch.front().priority;
  }
  window_.mixed |= key == window_.last_key && batch.back().priority != window_.last_priority;
  window_.items += batch.size();
  if (window_.advances < bins_per_window &&
      window_.items < bins_per_window * shared_.target_items_) {
    return;
  }
  const double better = better_width();
  // Fails if another worker has reacted since this window began, perhaps to the same evidence.
  if (better != 0 && better != window_.width) {
    shared_.width_.compare_exchange_strong(window_.width, better, std::memory_order_relaxed);
  }
  window_.items = 0;
}

double WidthTuner::better_width() const {
  const auto bins = static_cast<double>(std::max<std::size_t>(window_.advances, 1));
  const double fullness =
      static_cast<double>(window_.items) / bins / static_cast<double>(shared_.target_items_);
  if (window_.width == 0) return power_of_two_below((window_.last_key - window_.first_key) / bins);
  if (fullness < 0.125) return power_of_two_below(4 * window_.width);
  if (fullness < 0.6) return power_of_two_below(2 * window_.width);
  if (fullness > 1.9 && window_.mixed) return power_of_two_below(window_.width / 2);
  return window_.width;
}

}  // namespace amarch::runtime
