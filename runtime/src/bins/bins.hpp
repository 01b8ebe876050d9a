// Chunks of entries, sorted into bins. Nothing here is thread-safe.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <vector>

#include "bins/chunk.hpp"
#include "engine/setup.hpp"

namespace amarch::runtime {

/// The start of the priority's bin: never `nothing`, and never -0, whose bits differ from 0's.
/// At width 0, each priority has a bin to itself.
inline double bin_key(double priority, double width) {
  const double position = priority / width;
  if (!(std::abs(position) < 0x1p52)) {
    return std::min(priority, std::numeric_limits<double>::max()) + 0.0;
  }
  // std::floor is a library call on baseline x86-64.
  auto index = static_cast<std::int64_t>(position);
  index -= static_cast<std::int64_t>(static_cast<double>(index) > position);
  return static_cast<double>(index) * width;
}

/// A bin's key is the lowest priority that it can hold, so bins of different widths stay in order.
/// Only bins that hold something exist.
class Bins {
 public:
  Bins(std::size_t chunk_size, BinOrder order) : chunk_size_(chunk_size), order_(order) {}

  [[nodiscard]] double earliest() const { return bins_.empty() ? nothing : bins_.begin()->first; }

  /// A greater width joins the bins at once. After a smaller one, the chunks that `is_too_wide`
  /// are for the taker to add again, so that only entries that come up pay for it.
  void set_width(double width) {
    if (width != width_) change_width(width);
  }
  [[nodiscard]] bool is_too_wide(const Chunk& chunk) const { return chunk.width > width_; }

  /// Adds each entry to the newest chunk of its bin.
  void add(Entries entries, ChunkPool& pool, Counters& counters);

  /// The same for one entry. Returns whether that chunk is now full.
  bool add(const Entry& entry, ChunkPool& pool, Counters& counters) {
    add({&entry, 1}, pool, counters);
    return shortcut(entry.priority).newest->entries().size() >= chunk_size_;
  }

  /// Adds all to one bin, whatever their priorities.
  void add_to(double key, Entries entries, ChunkPool& pool, Counters& counters);

  /// Moves whole chunks into a bin.
  void adopt(double key, Chunks& chunks, Counters& counters);

  /// Moves the next chunk of the earliest bin, which must exist, to the end of `out`.
  void take_next(Chunks& out);

  /// Moves all of the bin that `entry` was just added to, to the end of `out`. Returns its key.
  double take_bin_of(const Entry& entry, Chunks& out);

  /// A taken chunk's entries, in the order in which they should run.
  Entries in_order(Chunk& chunk) const;

 private:
  struct Shortcut;

  struct Bin {
    Chunks chunks;
    /// May have gone to another bin since.
    Shortcut* shortcut = nullptr;
  };
  using Map = std::map<double, Bin>;

  /// Pushes land in a few bins near the front, so this spares most of them the tree.
  struct Shortcut {
    /// The priorities that it serves; none if they are equal.
    double low = 0;
    double high = 0;
    Chunk* newest = nullptr;
    Bin* bin = nullptr;
  };
  static constexpr unsigned shortcut_bits = 9;
  /// Stands for 1 / 0, and sends different priorities to different shortcuts.
  static constexpr double per_no_width = 1e30 / 3;

  /// Any number would be correct. Adding the constant rounds a position to a whole number, the half
  /// makes that its floor, and the golden ratio spreads neighbouring bins evenly.
  static std::size_t shortcut_number(double position) {
    const auto bin = std::bit_cast<std::uint64_t>((position - 0.4999999) + 0x1.8p52);
    return (bin * 0x9E3779B97F4A7C15ULL) >> (64 - shortcut_bits);
  }
  Shortcut& shortcut(double priority) { return shortcuts_[shortcut_number(priority * per_width_)]; }

  void open_shortcut(double priority, ChunkPool& pool, Counters& counters);
  static void close_shortcut(Bin& bin);
  Chunks new_chunk(ChunkPool& pool) const;
  Chunk& chunk_with_room(Bin& bin, ChunkPool& pool) const;
  Bin& bin_to_add_to(double key, ChunkPool& pool, Counters& counters);
  Bin& find_or_make(double key, Counters& counters);
  void erase(Map::iterator bin);
  void change_width(double width);

  std::size_t chunk_size_;
  BinOrder order_;
  double width_ = 0;
  double per_width_ = per_no_width;
  Map bins_;
  /// Bins that were erased, to make the next ones without allocating.
  std::vector<Map::node_type> spare_bins_;
  std::array<Shortcut, std::size_t{1} << shortcut_bits> shortcuts_;
};

}  // namespace amarch::runtime
