#include "bins/bin_width.hpp"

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
  for (const double priority : {batch.front().priority, batch.back().priority}) {
    window_.lowest = std::min(window_.lowest, priority);
    window_.highest = std::max(window_.highest, priority);
  }
  window_.items += batch.size();
  window_.bins += key > window_.last_key ? 1 : 0;
  window_.last_key = std::max(window_.last_key, key);
  if (window_.bins > 2 * bins_per_window ||
      window_.items >= bins_per_window * shared_.target_items_) {
    correct_width();
    window_ = {};
  }
}

void WidthTuner::correct_width() {
  // From the priorities, not from how full the bins were: those were filled at earlier widths, and
  // would ask for the same correction again and again until they had drained.
  const double ideal = (window_.highest - window_.lowest) / static_cast<double>(window_.items) *
                       static_cast<double>(shared_.target_items_);
  const double width = shared_.get();
  if (ideal > 0.8 * width && ideal < 2.5 * width) return;
  // One gap in the priorities should not undo their order.
  const double better = power_of_two_below(width == 0 ? ideal : std::min(ideal, 4 * width));
  if (better != 0) shared_.width_.store(better, std::memory_order_relaxed);
}

}  // namespace amarch::runtime
