#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace amarch::solver {

/// The nodes of one tile that may be able to fall, as offsets into its plain copy. Oldest first,
/// and each at most once.
class NodeQueue {
 public:
  /// For offsets below `end`.
  explicit NodeQueue(std::size_t end) : ring_(std::bit_ceil(end + 1)), queued_(end) {}

  [[nodiscard]] std::size_t size() const { return tail_ - head_; }
  [[nodiscard]] bool empty() const { return tail_ == head_; }
  [[nodiscard]] std::int32_t operator[](std::size_t place) const {
    return ring_[(head_ + place) & (ring_.size() - 1)];
  }

  /// Without a branch, which would be mispredicted half the time.
  void push_if(bool wanted, std::int32_t node) {
    ring_[tail_ & (ring_.size() - 1)] = node;
    const auto added = static_cast<std::uint16_t>(wanted & ~queued_[node]);
    queued_[node] |= added;
    tail_ += added;
  }

  std::int32_t pop() {
    const std::int32_t node = (*this)[0];
    ++head_;
    queued_[node] = 0;
    return node;
  }

  void clear() {
    while (!empty()) pop();
  }

 private:
  std::vector<std::int32_t> ring_;
  /// Not bytes, whose stores could alias everything and would force reloads.
  std::vector<std::uint16_t> queued_;
  std::size_t head_ = 0;
  std::size_t tail_ = 0;
};

}  // namespace amarch::solver
