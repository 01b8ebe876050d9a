// The vector code behind a plain interface. Highway's macros go no further than kernel.cpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "problem/instance.hpp"
#include "tiles/node_queue.hpp"
#include "tiles/plain_tile.hpp"
#include "tiles/prefetch.hpp"
#include "tiles/sweep_order.hpp"
#include "work/tally.hpp"

namespace amarch::solver {

/// A set of axes, one bit each.
using AxisSet = unsigned;

constexpr bool contains(AxisSet axes, std::size_t axis) {
  return ((axes >> axis) & 1U) != 0;
}

/// What a load puts in the plain copy.
enum class Load {
  /// Steps in the place of the times, for `first_sweep`.
  steps_as_times,
  /// Steps, leaving the times as they are.
  steps,
  /// Steps, and +inf for the times.
  unreached,
  /// Steps and the stored times.
  stored
};

/// Nodes of one skewed vector that fell below an open neighbour which the sweep had passed.
struct Overtaking {
  std::uint32_t vector;
  std::uint32_t lanes;
};

struct SweepOutcome {
  std::size_t vectors_updated;
  /// Valid until the next sweep.
  std::span<const Overtaking> overtaking;
};

/// The steps of a visit to a tile, for one worker. They work on the copy that they were made with.
template <class Real>
class TileKernels {
 public:
  virtual ~TileKernels() = default;

  /// Returns false if it is a tile's first load and meets a bad speed.
  virtual bool load(Load what, const Rows& rows, const Real* stored) = 0;
  /// `stored` is null where there are no times yet.
  virtual void load_halo(const Rows& halo, const Real* stored) = 0;
  /// The earliest time on a face that is below both its stored value, if any, and the halo node
  /// across from it; +inf if there is none.
  virtual Real earliest_fall(const Rows& rows, std::size_t face, const Real* stored) = 0;
  virtual void store(const Rows& rows, Real* stored) = 0;

  /// Replaces each step by a time, from the neighbours that the sweep has passed and no others.
  /// Sweeps start at the high end of the `flipped` axes.
  virtual SweepOutcome first_sweep(const SweepOrder& order, AxisSet flipped, Lines wanted_next) = 0;
  /// Updates every node once.
  virtual SweepOutcome sweep(const SweepOrder& order, AxisSet flipped) = 0;
  /// Updates queued nodes and queues their neighbours, until the queue is empty or longer than
  /// `longest`, or `budget` nodes have been tried. Returns whether any fell.
  virtual bool ripple(NodeQueue& queue, std::size_t longest, std::size_t budget) = 0;

  /// The vectors that a sweep takes together.
  [[nodiscard]] virtual std::size_t group_size() const = 0;
};

template <class Real>
struct KernelSetup {
  const Instance<Real>& instance;
  PlainTile<Real>& copy;
  const SkewedLayout& layout;
  /// Null unless work is counted.
  Tally* tally;
};

template <class Real>
struct VectorTarget {
  const char* name;
  Index lanes;
  std::unique_ptr<TileKernels<Real>> (*make_kernels)(const KernelSetup<Real>&);
};

/// The best for an empty name. Throws `InputError` if this CPU cannot run the target.
template <class Real>
const VectorTarget<Real>& find_target(const std::string& name);

}  // namespace amarch::solver
