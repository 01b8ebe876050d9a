// The fast iterative method: rounds over a list of active nodes. A node stays active while it falls
// by more than epsilon, and then passes its time on. Instead of asking whether a node is already
// listed, entries carry the time that they were pushed with, and stale ones are dropped.
#pragma once

#include <amarch/internal/cpu.hpp>
#include <amarch/internal/rounds.hpp>
#include <amarch/scheduler_options.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "geometry/storage.hpp"

namespace amarch::solver {

template <class Field>
void iterate(Field& field, double epsilon, const SchedulerOptions& options) {
  using Real = typename Field::Real;
  struct Active {
    Index index;
    Real tag;
  };
  struct alignas(runtime::cache_line) Lists {
    std::vector<Active> current;
    std::vector<Active> next;
  };
  std::vector<Lists> lists(options.threads);
  std::vector<std::span<const Active>> pieces;
  field.for_each_seed([&](Index index, Real time) { lists[0].next.push_back({index, time}); });

  const auto begin_round = [&] {
    constexpr std::size_t piece_size = 512;
    pieces.clear();
    for (auto& [current, next] : lists) {
      current.swap(next);
      next.clear();
      for (std::size_t first = 0; first < current.size(); first += piece_size) {
        pieces.emplace_back(&current[first], std::min(piece_size, current.size() - first));
      }
    }
    return pieces.size();
  };

  const auto run_piece = [&](std::size_t piece, unsigned worker) {
    const auto push = [&](Index index, Real time) { lists[worker].next.push_back({index, time}); };
    for (std::span<const Active> left = pieces[piece]; !left.empty(); left = left.subspan(1)) {
      if (left.size() > 3) field.template prefetch<1>(left[3].index);
      const auto [index, tag] = left.front();
      if (field.time(index) != tag) continue;
      const IndexedNode site = field.storage().site(index);
      Real time = tag;
      if (field.update(site, time, worker) && std::abs(tag - time) > epsilon) {
        push(index, time);
      } else {
        field.update_neighbours(site, time, worker, push);
      }
    }
  };

  runtime::run_rounds(options.threads, options.stop, begin_round, run_piece);
}

}  // namespace amarch::solver
