// One subdomain of a grid that several processes solve together. It knows nothing of how they talk.
//
// A subdomain holds its own nodes and ghost layers of its neighbours'. The fixed point is unique,
// so the neighbours' times may arrive at any pace. Under the plain scheme they only fall, and may
// also arrive in any order. Under the others, those of one side must keep theirs.
#pragma once

#include <amarch/internal/box.hpp>
#include <amarch/internal/method.hpp>
#include <amarch/solve.hpp>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace amarch {

/// A node, by its place on the face that two subdomains share, and its new time. The time of a seed
/// may be negated.
struct BorderUpdate {
  std::uint32_t first : 31;
  /// 1 in the second layer.
  std::uint32_t depth : 1;
  std::uint32_t second;
  double time;
};

/// How many a scheme needs. No subdomain may be thinner along an axis that is cut.
inline std::int64_t ghost_layers(const Problem& problem, const SolveOptions& options) {
  return options.factored || options.order == 2 || is_warped(problem) ? 2 : 1;
}

/// On tiles. One thread at a time may call it. Throws as `solve_into` does.
template <class Real>
class SubdomainSolver {
 public:
  /// `problem` is the whole one, except that its arrays and `times` cover only
  /// what the subdomain holds, and that it may leave out other subdomains' boundary nodes.
  /// All must outlive the solver.
  SubdomainSolver(const Problem& problem, const Subdomain& subdomain, std::span<Real> times,
                  const SolveOptions& options);
  SubdomainSolver(const SubdomainSolver&) = delete;
  SubdomainSolver& operator=(const SubdomainSolver&) = delete;
  ~SubdomainSolver();

  /// Whether the level set's contour passes this subdomain.
  [[nodiscard]] bool meets_contour() const;

  /// False once the problem is solved. That takes one march, or one for each factored source. The
  /// ranks meet here. The calls from here to `end_march` are for during a march.
  [[nodiscard]] bool begin_march();

  /// The time of the earliest work; +inf if there is none.
  [[nodiscard]] double earliest();

  /// The time that the front has lately taken to cross a tile.
  [[nodiscard]] double tile_crossing() const;

  /// Does some of the work that is no later than `horizon`: a millisecond or two of it.
  void advance(double horizon);

  /// What the neighbour on a side has not yet been told. Side 2 * axis is the low one.
  [[nodiscard]] std::vector<BorderUpdate> take_updates(std::size_t side);

  /// Sets the ghost nodes on a side, and wakes the tiles that this could change.
  void receive(std::size_t side, std::span<const BorderUpdate> updates);

  /// Whether times are counting up. Then no subdomain advances any more, and once no update is on
  /// its way, all call `rescue` with the `earliest` of them all. That leaves updates to take.
  [[nodiscard]] bool is_stuck() const;
  void rescue(double from);

  /// Once no subdomain has work and no update is on its way. Until the last march has ended,
  /// `times` must not be read.
  void end_march(bool verify);

  [[nodiscard]] SolveStats stats() const;
  [[nodiscard]] std::uint64_t tile_visits() const;
  [[nodiscard]] std::uint64_t tiles_reached() const;

  /// These two need the ghost layers to have been given the neighbours' final times, and the first
  /// needs every march to have been verified.
  [[nodiscard]] Residual residual() const;
  /// NaN for a receiver that a node of another subdomain serves. The ranks meet here, as in the
  /// next and in the constructor.
  [[nodiscard]] std::vector<double> times_at(std::span<const Position> receivers);

  [[nodiscard]] std::vector<double> snap_distances(std::span<const Position> positions);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Throws what a single solve would for a problem with nowhere to start. `has_boundary` and
/// `meets_contour` say whether any subdomain does.
void require_start(const Problem& problem, bool has_boundary, bool meets_contour);

}  // namespace amarch
