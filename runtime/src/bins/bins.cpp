#include "bins/bins.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace amarch::runtime {
namespace {

constexpr std::size_t most_spare_bins = 64;

}  // namespace

void Bins::add(Entries entries, ChunkPool& pool, Counters& counters) {
  const double per_width = per_width_;
  for (const Entry& entry : entries) {
    const Shortcut& known = shortcuts_[shortcut_number(entry.priority * per_width)];
    const bool is_known = known.low <= entry.priority && entry.priority < known.high;
    if (!is_known || !known.newest->has_room()) [[unlikely]] {
      open_shortcut(entry.priority, pool, counters);
    }
    known.newest->append(entry);
  }
}

void Bins::add_to(double key, Entries entries, ChunkPool& pool, Counters& counters) {
  if (entries.empty()) return;
  Bin& bin = bin_to_add_to(key, pool, counters);
  close_shortcut(bin);
  for (const Entry& entry : entries) chunk_with_room(bin, pool).append(entry);
}

void Bins::adopt(double key, Chunks& chunks, Counters& counters) {
  if (chunks.empty()) return;
  Bin& bin = find_or_make(key, counters);
  close_shortcut(bin);
  bin.chunks.splice(bin.chunks.end(), chunks);
}

void Bins::take_next(Chunks& out) {
  Bin& bin = bins_.begin()->second;
  Chunks& chunks = bin.chunks;
  if (order_ == BinOrder::lifo) close_shortcut(bin);
  out.splice(out.end(), chunks,
             order_ == BinOrder::fifo ? chunks.begin() : std::prev(chunks.end()));
  if (chunks.empty()) erase(bins_.begin());
}

double Bins::take_bin_of(const Entry& entry, Chunks& out) {
  const auto found = bins_.find(shortcut(entry.priority).low);
  const double key = found->first;
  out.splice(out.end(), found->second.chunks);
  erase(found);
  return key;
}

Entries Bins::in_order(Chunk& chunk) const {
  if (order_ == BinOrder::lifo) std::ranges::reverse(chunk.entries());
  return chunk.entries();
}

[[gnu::noinline]] void Bins::open_shortcut(double priority, ChunkPool& pool, Counters& counters) {
  Shortcut& known = shortcut(priority);
  if (known.low <= priority && priority < known.high) {
    known.newest = &chunk_with_room(*known.bin, pool);
    return;
  }
  const double key = bin_key(priority, width_);
  Bin& bin = bin_to_add_to(key, pool, counters);
  close_shortcut(bin);
  const double high = width_ == 0 ? std::nextafter(key, nothing) : key + width_;
  known = {key, high, &chunk_with_room(bin, pool), &bin};
  bin.shortcut = &known;
}

void Bins::close_shortcut(Bin& bin) {
  Shortcut* const known = std::exchange(bin.shortcut, nullptr);
  if (known != nullptr && known->bin == &bin) *known = {};
}

// Memory may run out in these three. Each allocates first, so as to leave no empty chunk or bin.
Chunks Bins::new_chunk(ChunkPool& pool) const {
  Chunks one;
  Chunk& chunk = pool.append_empty(one);
  chunk.width = width_;
  chunk.make_room(chunk_size_);
  return one;
}

Chunk& Bins::chunk_with_room(Bin& bin, ChunkPool& pool) const {
  if (!bin.chunks.back().make_room(chunk_size_))
    bin.chunks.splice(bin.chunks.end(), new_chunk(pool));
  return bin.chunks.back();
}

Bins::Bin& Bins::bin_to_add_to(double key, ChunkPool& pool, Counters& counters) {
  if (const auto found = bins_.find(key); found != bins_.end()) return found->second;
  Chunks first = new_chunk(pool);
  Bin& bin = find_or_make(key, counters);
  bin.chunks.swap(first);
  return bin;
}

Bins::Bin& Bins::find_or_make(double key, Counters& counters) {
  const auto next = bins_.lower_bound(key);
  if (next != bins_.end() && next->first == key) return next->second;
  ++counters.bins;
  if (spare_bins_.empty()) return bins_.try_emplace(next, key)->second;
  Map::node_type spare = std::move(spare_bins_.back());
  spare_bins_.pop_back();
  spare.key() = key;
  return bins_.insert(next, std::move(spare))->second;
}

void Bins::erase(Map::iterator bin) {
  close_shortcut(bin->second);
  Map::node_type spare = bins_.extract(bin);
  if (spare_bins_.size() < most_spare_bins) spare_bins_.push_back(std::move(spare));
}

void Bins::change_width(double width) {
  const bool wider = width > width_;
  width_ = width;
  per_width_ = width == 0 ? per_no_width : 1 / width;
  for (auto& [key, bin] : bins_) close_shortcut(bin);
  if (!wider) return;

  Map narrow = std::exchange(bins_, {});
  while (!narrow.empty()) {
    Map::node_type bin = narrow.extract(narrow.begin());
    bin.key() = bin_key(bin.key(), width);
    Chunks& chunks = bin.mapped().chunks;
    for (Chunk& chunk : chunks) chunk.width = std::max(chunk.width, width);
    if (bins_.empty() || bins_.rbegin()->first != bin.key()) {
      bins_.insert(bins_.end(), std::move(bin));
    } else {
      Chunks& joined = bins_.rbegin()->second.chunks;
      joined.splice(joined.end(), chunks);
    }
  }
}

}  // namespace amarch::runtime
