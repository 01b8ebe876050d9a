#pragma once

#include <amarch/problem.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "geometry/grid.hpp"
#include "geometry/storage.hpp"
#include "geometry/warp.hpp"
#include "problem/cone.hpp"
#include "problem/speeds.hpp"
#include "problem/zeros.hpp"

namespace amarch::solver {

/// A source or a boundary value.
template <class Real>
struct Seed {
  Index index;
  Real time;
  bool fixed;
};

struct Scheme {
  int order = 1;
  bool factored = false;

  [[nodiscard]] bool is_plain() const { return order == 1 && !factored; }
};

/// Whether whole regions at time 0 become seeds, or may stay `Zeros`. Only the tile march takes
/// those.
enum class Plateaus { listed, flagged };

/// A problem that has been checked and rounded to `Real`. The speeds alone are not yet checked,
/// because that is cheaper where they are first read.
template <class Real>
struct Instance {
  /// `threads` look for the level set's contour. With a subdomain the ranks meet here. Throws
  /// `InputError`.
  Instance(const Problem& problem, std::size_t time_count, const Scheme& scheme = {},
           unsigned threads = 1, const std::optional<Subdomain>& subdomain = {},
           Plateaus plateaus = Plateaus::listed);

  /// Turns `zeros` into seeds.
  void list_zeros();

  /// Null if the node has none.
  [[nodiscard]] const Seed<Real>* seed_at(Index index) const {
    const auto found = std::partition_point(seeds.begin(), seeds.end(),
                                            [&](const auto& seed) { return seed.index < index; });
    return found != seeds.end() && found->index == index ? &*found : nullptr;
  }

  /// Those that no front overtook, as fixed seeds.
  [[nodiscard]] std::vector<Seed<Real>> seeds_kept_in(std::span<const Real> times) const {
    std::vector<Seed<Real>> kept;
    for (const Seed<Real>& seed : seeds)
      if (times.data()[seed.index] == seed.time) kept.push_back({seed.index, seed.time, true});
    return kept;
  }

  /// Sets `max_time`. Throws `InputError` for a bad limit.
  void stop_at(double limit);

  /// A time as it is stored.
  [[nodiscard]] Real limited(Real time) const {
    return time <= max_time ? time : std::numeric_limits<Real>::infinity();
  }

  [[nodiscard]] bool is_plain() const { return order == 1 && !cone && !warp; }

  /// A front overtakes a seed that is not fixed if it comes before this share of the seed's time.
  /// A factored update agrees with a source's legs, often to the last bits, but is less accurate.
  /// So it must win clearly, or rounding would decide.
  [[nodiscard]] Real overtaking_share() const { return cone ? Real{0.875} : 1; }

  /// What a node holds during a march under an accurate scheme, given the operator's result and the
  /// node's seed, if any. A seed that keeps its time is negated.
  [[nodiscard]] Real as_stored(Real update, const Seed<Real>* seed) const {
    if (seed == nullptr || (!seed->fixed && update < overtaking_share() * seed->time))
      return limited(update);
    return seed->time <= max_time ? -seed->time : std::numeric_limits<Real>::infinity();
  }

  /// Ends that.
  void unmark_seeds(Real* times) const {
    for (const Seed<Real>& seed : seeds) times[seed.index] = std::abs(times[seed.index]);
  }

  Grid grid;
  Storage storage;
  Speeds<Real> speeds;
  /// Rounded down, so that it passes the same times as the caller's limit.
  Real max_time;
  /// Sorted by index, one for each owned node that has any.
  std::vector<Seed<Real>> seeds;
  /// They have no seeds.
  Zeros zeros;
  bool meets_contour = false;
  /// How far the front is expected to go, in cells. It only guides the choice of tiles.
  double range = std::numeric_limits<double>::infinity();
  int order;
  /// Null but for the march from one factored source.
  std::shared_ptr<const Cone<Real>> cone;
  /// Null unless the grid is warped. It then has the cone's tables too.
  std::shared_ptr<const Warp<Real>> warp;
};

/// Returns `choose<Dims, Factored, Warped>()` for the instance.
template <class Real, class Choose>
auto for_scheme(const Instance<Real>& instance, const Choose& choose) {
  const auto with = [&]<std::size_t Dims, bool Warped>() {
    return instance.cone ? choose.template operator()<Dims, true, Warped>()
                         : choose.template operator()<Dims, false, Warped>();
  };
  if (instance.storage.is_volume())
    return instance.warp ? with.template operator()<3, true>()
                         : with.template operator()<3, false>();
  return instance.warp ? with.template operator()<2, true>() : with.template operator()<2, false>();
}

}  // namespace amarch::solver
