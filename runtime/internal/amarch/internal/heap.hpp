#pragma once

#include <cstddef>
#include <limits>
#include <vector>

namespace amarch::runtime {

/// A min-heap by `Entry::priority`, with four children to a parent. It is half as deep as a binary
/// one, and the earliest child is found without branches, which would be mispredicted half the
/// time.
template <class Entry>
class Heap {
 public:
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] const Entry& top() const { return entries_[0]; }

  void push(const Entry entry) {
    if (entries_.size() < size_ + 1 + arity) entries_.resize(2 * (size_ + arity), vacant);
    place(entry, size_++);
  }

  Entry pop() {
    const Entry top = entries_[0];
    const Entry last = entries_[--size_];
    entries_[size_] = vacant;
    // The last entry is nearly always late, so the hole goes all the way down before it is tried.
    std::size_t hole = 0;
    for (std::size_t first = 1; first < size_; first = arity * hole + 1) {
      const std::size_t left = first + later_than_next(first);
      const std::size_t right = first + 2 + later_than_next(first + 2);
      const std::size_t child = left + (right - left) * later(left, right);
      entries_[hole] = entries_[child];
      hole = child;
    }
    if (size_ != 0) place(last, hole);
    return top;
  }

 private:
  static constexpr std::size_t arity = 4;
  /// Fills the places after the last entry, so that every parent has four children to compare.
  static constexpr Entry vacant = {std::numeric_limits<decltype(Entry::priority)>::infinity(), 0};

  [[nodiscard]] std::size_t later(std::size_t a, std::size_t b) const {
    return static_cast<std::size_t>(entries_[a].priority > entries_[b].priority);
  }
  [[nodiscard]] std::size_t later_than_next(std::size_t a) const { return later(a, a + 1); }

  void place(const Entry& entry, std::size_t hole) {
    while (hole != 0 && entry.priority < entries_[(hole - 1) / arity].priority) {
      entries_[hole] = entries_[(hole - 1) / arity];
      hole = (hole - 1) / arity;
    }
    entries_[hole] = entry;
  }

  std::vector<Entry> entries_;
  std::size_t size_ = 0;
};

}  // namespace amarch::runtime
