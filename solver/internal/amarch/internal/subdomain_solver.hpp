// One subdomain of a grid that several processes solve together. It knows nothing of how they talk.
//
// A subdomain holds its own nodes and a ghost layer, one node deep, of its neighbours'. Times only
// fall and the fixed point is unique, so the neighbours' times may arrive in any order and at any
// pace.
#pragma once

#include <amarch/internal/box.hpp>
#include <amarch/solve.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace amarch {

/// A node, by its place on the face that two subdomains share, and its new time.
struct BorderUpdate {
  std::array<std::int32_t, 2> at;
  double time;
};

/// First order, on tiles. One thread at a time may call it. Throws as `solve_into` does.
template <class Real>
class SubdomainSolver {
 public:
  /// `problem` is the whole one, except that its arrays and `times` cover only
  /// `held(subdomain.owned, shape)`, and that it may leave out other subdomains' boundary nodes.
  /// All must outlive the solver.
  SubdomainSolver(const Problem& problem, const Subdomain& subdomain, std::span<Real> times,
                  const SolveOptions& options);
  SubdomainSolver(const SubdomainSolver&) = delete;
  SubdomainSolver& operator=(const SubdomainSolver&) = delete;
  ~SubdomainSolver();

  /// Whether the level set's contour passes this subdomain.
  [[nodiscard]] bool meets_contour() const;

  /// The time of the earliest work; +inf if there is none.
  [[nodiscard]] double earliest();

  /// The time that the front has lately taken to cross a tile.
  [[nodiscard]] double tile_crossing() const;

  /// Does some of the work that is no later than `horizon`: a millisecond or two of it.
  void advance(double horizon);

  /// What the neighbour on a side has not yet been told. Side 2 * axis is the low one.
  [[nodiscard]] std::vector<BorderUpdate> take_updates(std::size_t side);

  /// Lowers the ghost nodes on a side, and wakes the tiles that this could improve.
  void receive(std::size_t side, std::span<const BorderUpdate> updates);

  /// Once no subdomain has work and no update is on its way. Until then, `times` must not be read.
  SolveStats finish();

  [[nodiscard]] std::uint64_t tile_visits() const;
  [[nodiscard]] std::uint64_t tiles_reached() const;

  /// These two need the ghost layer to have been given the neighbours' final times.
  [[nodiscard]] Residual residual() const;
  /// NaN for a receiver that a node of another subdomain serves. Like the next and the constructor,
  /// it may call `Subdomain::take_least`.
  [[nodiscard]] std::vector<double> times_at(std::span<const Position> receivers) const;

  [[nodiscard]] std::vector<double> snap_distances(std::span<const Position> positions) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Throws what a single solve would for a problem with nowhere to start. `has_boundary` and
/// `meets_contour` say whether any subdomain does.
void require_start(const Problem& problem, bool has_boundary, bool meets_contour);

}  // namespace amarch
