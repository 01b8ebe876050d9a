// The unit in which entries are stored, stolen and run. Nothing here is thread-safe.
#pragma once

#include <algorithm>
#include <cstddef>
#include <list>
#include <memory>
#include <span>

#include "engine/setup.hpp"

namespace amarch::runtime {

/// Grows as it fills, so that a bin with one item does not cost a whole chunk's memory.
class Chunk {
 public:
  explicit Chunk(unsigned node) : home(node) {}

  [[nodiscard]] std::span<Entry> entries() const { return {storage_.get(), end_}; }
  [[nodiscard]] bool has_room() const { return end_ != limit_; }
  void append(const Entry& entry) { *end_++ = entry; }
  void clear() { end_ = storage_.get(); }

  /// Returns false if it already holds `most` entries.
  bool make_room(std::size_t most) {
    if (has_room()) return true;
    const std::size_t size = entries().size();
    if (size >= most) return false;
    const std::size_t capacity = std::min(most, std::max(first_capacity, 4 * size));
    auto larger = std::make_unique_for_overwrite<Entry[]>(capacity);
    end_ = std::ranges::copy(entries(), larger.get()).out;
    limit_ = larger.get() + capacity;
    storage_ = std::move(larger);
    return true;
  }

  /// The NUMA node of the worker that allocated it.
  unsigned home;
  /// Of the widest bin that it has been in.
  double width = 0;

 private:
  static constexpr std::size_t first_capacity = 32;

  std::unique_ptr<Entry[]> storage_;
  Entry* end_ = nullptr;
  Entry* limit_ = nullptr;
};

/// Chunks change hands by splicing, without allocation.
using Chunks = std::list<Chunk>;

/// One worker's spare chunks: few, and all from its own NUMA node.
class ChunkPool {
 public:
  explicit ChunkPool(unsigned node) : node_(node) {}

  Chunk& append_empty(Chunks& chunks) {
    if (spare_.empty()) return chunks.emplace_back(node_);
    chunks.splice(chunks.end(), spare_, spare_.begin());
    return chunks.back();
  }

  /// Leaves `used` empty.
  void recycle(Chunks& used) {
    while (!used.empty()) {
      if (used.front().home == node_ && spare_.size() < most_spares) {
        used.front().clear();
        spare_.splice(spare_.begin(), used, used.begin());
      } else {
        used.pop_front();
      }
    }
  }

 private:
  static constexpr std::size_t most_spares = 256;

  unsigned node_;
  Chunks spare_;
};

}  // namespace amarch::runtime
