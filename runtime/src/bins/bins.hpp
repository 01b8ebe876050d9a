// Chunks of entries, sorted into bins. Nothing here is thread-safe.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <list>
#include <map>
#include <vector>

#include "engine/scheduler_interface.hpp"

namespace amarch::runtime {

/// Grows as it fills, so that a bin with one item does not cost a whole chunk's memory.
struct Chunk {
  std::vector<Entry> entries;
  /// The NUMA node of the worker that allocated it.
  unsigned home = 0;
};

/// Chunks change hands by splicing, without allocation.
using Chunks = std::list<Chunk>;

/// One worker's spare chunks: few, and all from its own NUMA node.
class ChunkPool {
 public:
  explicit ChunkPool(unsigned node) : node_(node) {}

  void append_empty(Chunks& chunks);
  /// Leaves `used` empty.
  void recycle(Chunks& used);

 private:
  unsigned node_;
  Chunks spare_;
};

/// A bin's key is the lowest priority that it can hold, so bins of different widths stay in order.
/// Only bins that hold something exist.
class Bins {
 public:
  Bins(std::size_t chunk_size, BinOrder order) : chunk_size_(chunk_size), order_(order) {}

  [[nodiscard]] double earliest() const { return bins_.empty() ? nothing : bins_.begin()->first; }

  /// Adds to the bin's newest chunk, and returns whether that is now full.
  bool add(double key, const Entry& entry, ChunkPool& pool, Counters& counters) {
    Chunks& chunks = bin(key, counters);
    if (chunks.empty() || chunks.back().entries.size() >= chunk_size_) pool.append_empty(chunks);
    std::vector<Entry>& entries = chunks.back().entries;
    entries.push_back(entry);
    return entries.size() >= chunk_size_;
  }

  /// Moves whole chunks into a bin.
  void adopt(double key, Chunks& chunks, Counters& counters);

  /// Moves the next chunk of the earliest bin, which must exist, to the end of `out`.
  void take_next(Chunks& out);

  /// Moves all of a bin, which must exist, to the end of `out`.
  void take_bin(double key, Chunks& out);

  /// A taken chunk's entries, in the order in which they should run.
  Entries in_order(Chunk& chunk) const;

 private:
  using Map = std::map<double, Chunks>;

  /// Pushes land in a few bins near the front, so this spares most of them the tree.
  struct Shortcut {
    double key = nothing;
    Chunks* chunks = nullptr;
  };
  static constexpr int shortcut_bits = 7;

  Shortcut& shortcut(double key) {
    const auto bits = std::bit_cast<std::uint64_t>(key);
    return shortcuts_[((bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15ULL) >> (64 - shortcut_bits)];
  }

  Chunks& bin(double key, Counters& counters) {
    Shortcut& known = shortcut(key);
    if (known.key != key) known = {key, &find_or_make(key, counters)};
    return *known.chunks;
  }

  Chunks& find_or_make(double key, Counters& counters);
  void erase(Map::iterator bin);

  std::size_t chunk_size_;
  BinOrder order_;
  Map bins_;
  /// The last bin erased, to make the next without allocating.
  Map::node_type spare_bin_;
  std::array<Shortcut, std::size_t{1} << shortcut_bits> shortcuts_;
};

}  // namespace amarch::runtime
