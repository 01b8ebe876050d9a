// Who holds each tile, and why it needs a visit. Any thread may call any method.
//
// Two rules decide when a tile that has been woken may be visited:
//
//   1. No neighbour is held. So a holder has the tile and its halo to itself, and the kernels use
//      plain vector loads and stores, without a lock and without a data race. Nor does a
//      halo go stale during a visit, which matters where times can rise.
//   2. No neighbour has earlier work, which would only wake the tile again. The earliest tile never
//      waits for that reason, so some tile can always run.
//
// A tile that may not run stays out of the scheduler. It is not forgotten, because whoever wakes a
// tile or ends its wait must `offer` it afterwards.
//
// All accesses are sequentially consistent. Each side of a race writes its own tile's word and then
// reads the other's, so at least one sees the other: two neighbours are never both held, and a tile
// never starts to wait for a holder that has already made its offers.
#pragma once

#include <amarch/scheduler.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "geometry/tiling.hpp"
#include "support/float_bits.hpp"

namespace amarch::solver {

/// Why a tile needs a visit: a time that some of its nodes have not yet seen.
struct Wake {
  double time;
  /// The axes along which the front that brings it travels from high to low. That is certain for
  /// the axes in `known`, and a guess for the others.
  AxisSet flipped = 0;
  AxisSet known = 0;
};

/// What the holder of a tile needs to know.
struct Claim {
  AxisSet flipped;
  bool seeded;
  /// Until its first visit, a tile's times count as +inf and its memory is untouched.
  bool stored;
  FaceSet neighbours;
  FaceSet stored_neighbours;
};

class TileStates {
 public:
  explicit TileStates(const Tiling& tiling)
      : tiling_(tiling), words_(static_cast<std::size_t>(tiling.size())) {
    tiling.for_each_tile([&](Index tile, FaceSet neighbours) {
      word(tile).store(asleep | neighbours, std::memory_order_relaxed);
    });
  }

  void mark_seeded(Index tile) { word(tile) |= seeded; }
  [[nodiscard]] bool is_stored(Index tile) const { return (word(tile) & stored) != 0; }

  /// These five are for between runs. Times are +inf if there is no work.
  void mark_stored(Index tile) { word(tile) |= stored; }
  void unqueue(Index tile) { word(tile) &= ~queued; }
  void put_to_sleep(Index tile) {
    word(tile) = asleep | (word(tile) & (all_neighbours | stored | seeded));
  }
  [[nodiscard]] double woken_at(Index tile) const { return time_of(word(tile)); }
  [[nodiscard]] double earliest() const {
    Word least = asleep;
    for (const std::atomic<Word>& each : words_) least = std::min(least, each.load());
    return time_of(least);
  }

  /// For the holder of a neighbour, or between runs.
  void wake(Index tile, const Wake& why) {
    Word old = word(tile);
    for (Word next = woken(old, why); next != old; next = woken(old, why))
      if (word(tile).compare_exchange_weak(old, next)) return;
  }

  /// Calls `push(tile, priority)` if the tile has work, may run, and is not yet queued.
  template <class Push>
  void offer(Index tile, const Push& push) {
    for (Word old = word(tile); is_unqueued_work(old) && !must_wait(tile, old);)
      if (word(tile).compare_exchange_weak(old, old | queued)) return push(tile, time_of(old));
  }

  /// The scheduler cannot withdraw an entry, so a tile that is woken earlier is queued again. Only
  /// its latest entry is current.
  [[nodiscard]] bool is_current(const Work<Index>& entry) const {
    return is_queued_at(word(entry.item), entry.priority);
  }

  /// Takes the tile for a visit; nothing if the entry is stale or the tile has to wait after all.
  template <class Push>
  [[nodiscard]] std::optional<Claim> claim(const Work<Index>& entry, const Push& push) {
    const Index tile = entry.item;
    Word old = word(tile);
    bool waits = false;
    do {
      if (!is_queued_at(old, entry.priority)) return std::nullopt;
      waits = must_wait(tile, old);
    } while (!word(tile).compare_exchange_weak(old, old & ~(waits ? queued : queued | unheld)));
    if (waits) {
      offer(tile, push);
      return std::nullopt;
    }

    Claim claim = {flipped_of(old), (old & seeded) != 0, (old & stored) != 0, neighbours_of(old),
                   0};
    Word in_all = unheld;
    for_each_neighbour(tile, old, [&](Index neighbour, std::size_t face) {
      const Word beside = word(neighbour);
      in_all &= beside;
      claim.stored_neighbours |= static_cast<FaceSet>((beside & stored) != 0) << face;
    });
    if (in_all != 0) return claim;
    // Another worker claimed a neighbour at the same moment.
    word(tile) |= unheld;
    offer_around(tile, push);
    return std::nullopt;
  }

  /// Ends a visit, after the holder has woken the neighbours. `left` is what the tile still has to
  /// do, at +inf if nothing. The caller must then `offer_around` it.
  void release(Index tile, const Wake& left) {
    const Word kept = word(tile) & (all_neighbours | seeded);
    word(tile) = woken(asleep | stored | kept, left);
  }

  /// Offers a tile and its neighbours.
  template <class Push>
  void offer_around(Index tile, const Push& push) {
    offer(tile, push);
    for_each_neighbour(tile, word(tile),
                       [&](Index neighbour, std::size_t /*face*/) { offer(neighbour, push); });
  }

 private:
  // A tile's whole state is one word, so that one atomic operation changes it:
  //
  //   bit  63      the tile is not held
  //   bits 16-62   the earliest time that woke it, as a double without its sign and its last bits
  //   bits 12-14   queued, stored, seeded
  //   bits  9-11   the axes whose direction is known
  //   bits  6-8    the axes to flip
  //   bits  0-5    the faces that have a neighbour
  //
  // As numbers, the words of held tiles come first, and then the others in order of time. So one
  // comparison tests both rules.
  using Word = std::uint64_t;
  static constexpr Word all_neighbours = 63;
  static constexpr unsigned flipped_shift = 6;
  static constexpr unsigned known_shift = 9;
  static constexpr Word queued = 1U << 12U;
  static constexpr Word stored = 1U << 13U;
  static constexpr Word seeded = 1U << 14U;
  static constexpr Word flags = 0xFFFF;
  static constexpr Word unheld = Word{1} << 63U;
  static constexpr Word time_bits = ~(unheld | flags);
  static constexpr Word asleep = unheld | std::bit_cast<Word>(infinity<double>);

  static double time_of(Word word) { return std::bit_cast<double>(word & time_bits); }
  static FaceSet neighbours_of(Word word) { return static_cast<FaceSet>(word & all_neighbours); }
  static AxisSet flipped_of(Word word) { return static_cast<AxisSet>(word >> flipped_shift) & 7U; }
  static AxisSet known_of(Word word) { return static_cast<AxisSet>(word >> known_shift) & 7U; }

  /// Woken, and neither held nor queued.
  static bool is_unqueued_work(Word word) {
    return (word & (unheld | queued)) == unheld && word < asleep;
  }

  static bool is_queued_at(Word word, double priority) {
    return (word & queued) != 0 && time_of(word) == priority;
  }

  /// The earliest front decides the direction, and a later one only fills in what is not known.
  static Word woken(Word word, const Wake& why) {
    const Word time = std::bit_cast<Word>(why.time) & time_bits;
    const bool earliest = time < (word & time_bits);
    const AxisSet unknown = ~known_of(word) & 7U;
    const Word changed = Word{earliest ? why.known | unknown : why.known & unknown}
                         << flipped_shift;
    word = (word & ~changed) | ((Word{why.flipped} << flipped_shift) & changed);
    word |= Word{why.known} << known_shift;
    return earliest ? (word & ~(time_bits | queued)) | time : word;
  }

  [[nodiscard]] bool must_wait(Index tile, Word own) const {
    Word least = own;
    for_each_neighbour(tile, own, [&](Index neighbour, std::size_t /*face*/) {
      least = std::min(least, word(neighbour).load());
    });
    return least < (own & ~flags);
  }

  template <class Visit>
  void for_each_neighbour(Index tile, Word own, const Visit& visit) const {
    for_each_face(neighbours_of(own),
                  [&](std::size_t face) { visit(tiling_.across(tile, face), face); });
  }

  [[nodiscard]] std::atomic<Word>& word(Index tile) const {
    return words_[static_cast<std::size_t>(tile)];
  }

  const Tiling& tiling_;
  mutable std::vector<std::atomic<Word>> words_;
};

}  // namespace amarch::solver
