#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "engine/setup.hpp"

namespace amarch::runtime {

/// A heap with four children to a node, which share a cache line or two. Not thread-safe.
class EntryHeap {
 public:
  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] const Entry& top() const { return entries_.front(); }

  void push(const Entry& entry) {
    std::size_t hole = entries_.size();
    entries_.push_back(entry);
    for (; hole > 0 && entry.priority < entries_[parent(hole)].priority; hole = parent(hole))
      entries_[hole] = entries_[parent(hole)];
    entries_[hole] = entry;
  }

  Entry pop() {
    const Entry first = entries_.front();
    const Entry last = entries_.back();
    entries_.pop_back();
    if (entries_.empty()) return first;
    std::size_t hole = 0;
    while (arity * hole + 1 < entries_.size()) {
      const std::size_t child = earliest_from(arity * hole + 1);
      if (entries_[child].priority >= last.priority) break;
      entries_[hole] = entries_[child];
      hole = child;
    }
    entries_[hole] = last;
    return first;
  }

 private:
  static constexpr std::size_t arity = 4;

  static std::size_t parent(std::size_t child) { return (child - 1) / arity; }

  /// A tournament in arithmetic, since no branch on these comparisons could be predicted.
  [[nodiscard]] std::size_t earliest_from(std::size_t first) const {
    const std::size_t last = entries_.size() - 1;
    const auto earlier = [&](std::size_t a, std::size_t b) {
      return a + (b - a) * static_cast<std::size_t>(entries_[b].priority < entries_[a].priority);
    };
    return earlier(earlier(first, std::min(first + 1, last)),
                   earlier(std::min(first + 2, last), std::min(first + 3, last)));
  }

  std::vector<Entry> entries_;
};

/// What a queue with this earliest priority advertises. `nothing` is kept for an empty one.
inline double as_hint(double priority) {
  return std::min(priority, std::numeric_limits<double>::max());
}

}  // namespace amarch::runtime
