#include "bins/bins.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace amarch::runtime {
namespace {

constexpr std::size_t most_spare_chunks = 256;

}  // namespace

void ChunkPool::append_empty(Chunks& chunks) {
  if (spare_.empty()) {
    chunks.push_back({{}, node_});
  } else {
    chunks.splice(chunks.end(), spare_, spare_.begin());
  }
}

void ChunkPool::recycle(Chunks& used) {
  while (!used.empty()) {
    if (used.front().home == node_ && spare_.size() < most_spare_chunks) {
      used.front().entries.clear();
      spare_.splice(spare_.begin(), used, used.begin());
    } else {
      used.pop_front();
    }
  }
}

void Bins::adopt(double key, Chunks& chunks, Counters& counters) {
  if (chunks.empty()) return;
  Chunks& destination = bin(key, counters);
  destination.splice(destination.end(), chunks);
}

void Bins::take_next(Chunks& out) {
  Chunks& chunks = bins_.begin()->second;
  out.splice(out.end(), chunks,
             order_ == BinOrder::fifo ? chunks.begin() : std::prev(chunks.end()));
  if (chunks.empty()) erase(bins_.begin());
}

void Bins::take_bin(double key, Chunks& out) {
  const auto found = bins_.find(key);
  out.splice(out.end(), found->second);
  erase(found);
}

Entries Bins::in_order(Chunk& chunk) const {
  if (order_ == BinOrder::lifo) std::reverse(chunk.entries.begin(), chunk.entries.end());
  return chunk.entries;
}

Chunks& Bins::find_or_make(double key, Counters& counters) {
  const auto next = bins_.lower_bound(key);
  if (next != bins_.end() && next->first == key) return next->second;
  ++counters.bins;
  if (spare_bin_.empty()) return bins_.try_emplace(next, key)->second;
  spare_bin_.key() = key;
  return bins_.insert(next, std::exchange(spare_bin_, {}))->second;
}

void Bins::erase(Map::iterator bin) {
  shortcut(bin->first) = {};
  spare_bin_ = bins_.extract(bin);
}

}  // namespace amarch::runtime
