// The part of a search for shortest paths that does not depend on the order of the vertices. The
// schedulers and the baseline share it, so a difference between them is one of scheduling.
#pragma once

#include <amarch/buffer.hpp>
#include <amarch/internal/cpu.hpp>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "graphs/graph.hpp"

namespace amarch::graphs {

/// `Stored` holds a distance. A vertex that is too far for it counts as unreached.
template <class Stored>
class Search {
 public:
  Search(const Graph& graph, Vertex source)
      : graph_(graph), source_(source), distance_(graph.size()) {}

  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] Vertex source() const { return source_; }

  void restart(unsigned workers) {
    std::ranges::fill(distance_, none);
    distance_[source_] = 0;
    tallies_.assign(workers, {});
  }

  /// Fetches what the next few visits will read. `upcoming(n)` is the vertex after n others, if
  /// that is known. (GCC drops a call that only prefetches unless it is inlined first.)
  template <class Upcoming>
  [[gnu::always_inline]] void prefetch(const Upcoming& upcoming) const {
    if (const std::optional<Vertex> later = upcoming(8)) {
      __builtin_prefetch(&distance_[*later]);
      __builtin_prefetch(graph_.index_of(*later));
    }
    if (const std::optional<Vertex> soon = upcoming(4))
      __builtin_prefetch(graph_.arcs_from(*soon).data());
  }

  /// Offers each neighbour the way through `vertex`, and calls `push(neighbour, distance)` for
  /// those that take it. Relaxed: a push orders the visit after the write that caused it.
  /// Returns false if the entry was stale.
  template <class Push>
  [[gnu::always_inline]] bool visit(Vertex vertex, Stored pushed_at, unsigned worker,
                                    const Push& push) {
    Stored* const distance = distance_.data();
    const Distance here = std::atomic_ref(distance[vertex]).load(std::memory_order_relaxed);
    // If it has been reached sooner since, it has been pushed again.
    if (here < pushed_at) return false;
    const std::span<const Arc> arcs = graph_.arcs_from(vertex);
    tallies_[worker].arcs += arcs.size();
    for (const Arc& arc : arcs) {
      const std::atomic_ref there(distance[arc.to]);
      const Distance offer = here + arc.length;
      for (Stored known = there.load(std::memory_order_relaxed); offer < known;) {
        const auto lower = static_cast<Stored>(offer);
        if (!there.compare_exchange_weak(known, lower, std::memory_order_relaxed)) continue;
        if (!graph_.is_dead_end(arc.to)) push(arc.to, lower);
        break;
      }
    }
    return true;
  }

  [[nodiscard]] bool found(std::span<const Distance> expected) const {
    return std::ranges::equal(distance_, expected, {}, [](Stored distance) {
      return distance == none ? unreached : Distance{distance};
    });
  }

  /// The arcs that were tried, over those that a perfect order would try.
  [[nodiscard]] double work() const {
    std::uint64_t tried = 0;
    std::uint64_t needed = 0;
    for (const Tally& tally : tallies_) tried += tally.arcs;
    for (Vertex vertex = 0; vertex < graph_.size(); ++vertex)
      if (vertex == source_ || (distance_[vertex] != none && !graph_.is_dead_end(vertex)))
        needed += graph_.arcs_from(vertex).size();
    return needed == 0 ? 1 : static_cast<double>(tried) / static_cast<double>(needed);
  }

 private:
  static constexpr Stored none = std::numeric_limits<Stored>::max();

  struct alignas(runtime::cache_line) Tally {
    std::uint64_t arcs = 0;
  };

  const Graph& graph_;
  Vertex source_;
  Buffer<Stored> distance_;
  std::vector<Tally> tallies_;
};

}  // namespace amarch::graphs
