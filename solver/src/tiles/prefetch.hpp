// A tile's rows are too short and too far apart for the hardware to foresee. So while one group is
// swept, the cache lines of the next are fetched, a few at a time.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "tiles/kernel.hpp"

namespace amarch::solver {

class Prefetcher {
 public:
  template <class Real, class Layout>
  Prefetcher(const KernelSetup<Real>& setup, const Layout& layout)
      : storage_(setup.instance.storage),
        shape_(layout.shape),
        steps_(layout.order.size() / Layout::overlap),
        arrays_{{{address_of(setup.instance.speeds.address(0)),
                  setup.instance.speeds.floats != nullptr ? sizeof(float) : sizeof(double)},
                 {address_of(setup.times), sizeof(Real)}}} {}

  /// `nodes` are the first of each tile.
  void aim_at(std::span<const Index> nodes) {
    if (!nodes.empty() && lines_.empty()) list_lines();
    next_ = nodes.empty() ? lines_.size() : 0;
    tiles_ = nodes.size();
    for (std::size_t array = 0; array < arrays_.size(); ++array) {
      for (std::size_t tile = 0; tile < tiles_; ++tile)
        starts_[array][tile] = arrays_[array].start + arrays_[array].bytes(nodes[tile]);
    }
  }

  /// A sweep calls this once for every `Layout::overlap` updates.
  [[gnu::always_inline]] void step() {
    for (const std::size_t due = std::min(next_ + per_step_, lines_.size()); next_ < due; ++next_) {
      const Line line = lines_[next_];
      for (const std::uintptr_t start : std::span(starts_[line.array]).first(tiles_)) {
        // NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie outside the array, unlike a pointer
        __builtin_prefetch(reinterpret_cast<const void*>(start + line.offset), 0, 2);
      }
    }
  }

 private:
  struct Array {
    [[nodiscard]] std::uintptr_t bytes(Index nodes) const {
      return static_cast<std::uintptr_t>(nodes) * value_size;
    }

    std::uintptr_t start;
    std::size_t value_size;
  };

  struct Line {
    std::size_t array;
    std::uintptr_t offset;
  };

  static std::uintptr_t address_of(const void* start) {
    return reinterpret_cast<std::uintptr_t>(start);
  }

  /// Enough to cover a tile wherever it lies in its cache lines. The halo was written lately, and
  /// is likely to be cached.
  void list_lines() {
    constexpr std::uintptr_t line_size = 64;
    for (std::size_t array = 0; array < arrays_.size(); ++array) {
      Box{{}, shape_}.layer(2, 0).for_each([&](const Index3& at) {
        const std::uintptr_t first = arrays_[array].bytes(storage_.site(at).index);
        const std::uintptr_t last = first + arrays_[array].bytes(shape_[2] - 1);
        for (std::uintptr_t offset = first; offset < last; offset += line_size)
          lines_.push_back({array, offset});
        lines_.push_back({array, last});
      });
    }
    per_step_ = 1 + lines_.size() / steps_;
  }

  const Storage& storage_;
  Index3 shape_;
  std::size_t steps_;
  std::array<Array, 2> arrays_;
  std::vector<Line> lines_;
  std::size_t per_step_ = 0;
  std::size_t next_ = 0;
  std::size_t tiles_ = 0;
  std::array<std::array<std::uintptr_t, most_lanes>, 2> starts_ = {};
};

}  // namespace amarch::solver
