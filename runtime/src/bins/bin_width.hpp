// The width of the bins, fixed or following the work.
//
// Every bin costs a little to open and to leave, so narrow bins cost more for each item. But an
// item that is pushed into the very bin that is running can be overtaken by a later one, whose work
// may then have to be done again. The adaptive width keeps these two costs alike, by counting such
// pushes. It is a power of two, so that the bins of one width nest in those of another.
#pragma once

#include <atomic>
#include <cstddef>

#include "engine/setup.hpp"

namespace amarch::runtime {

/// Shared by all workers. Relaxed: any width is correct, and a stale one is only slower.
class alignas(cache_line) BinWidth {
 public:
  explicit BinWidth(const Setup& setup);

  [[nodiscard]] double get() const { return width_.load(std::memory_order_relaxed); }

 private:
  friend class WidthTuner;

  std::atomic<double> width_;
  bool adaptive_;
  /// A thief sees a few items of each bin and their owner sees crowds, so the two would move the
  /// width to and fro, and each move sorts the bins again. So a worker must have seen this many
  /// items to widen them, and the number grows fourfold whenever a widening is undone.
  std::atomic<std::size_t> items_to_widen_ = 0;
  std::atomic<bool> was_widened_ = false;
};

/// Watches one worker's batches, and now and then corrects the shared width.
class WidthTuner {
 public:
  explicit WidthTuner(BinWidth& width) : shared_(width) {}

  void observe_pop(double key, Entries batch);
  void observe_push(Entries pushed);

 private:
  /// What the worker has seen in its last few bins, all of one width.
  struct Window {
    double width = 0;
    std::size_t bins = 0;
    std::size_t items = 0;
    std::size_t pushed_into_running_bin = 0;
    /// Whether any bin held two priorities, so that a narrower one would order them.
    bool mixed = false;
    double least_gap = nothing;
  };

  [[nodiscard]] double share_from_inside() const;
  [[nodiscard]] double disorder() const;
  void close_window();
  void change_width(double width);

  BinWidth& shared_;
  Window window_;
  double running_key_ = nothing;
  double first_priority_ = 0;
};

}  // namespace amarch::runtime
