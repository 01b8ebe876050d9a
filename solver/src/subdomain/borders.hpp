// What a subdomain tells its neighbours during one march, and what it makes of their news.
//
// Under the plain scheme times only fall, so an update that could lower nothing is not sent. Under
// an accurate one any time may rise and come to matter, so the ghosts mirror every change.
#pragma once

#include <amarch/internal/subdomain_solver.hpp>

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "subdomain/backlog.hpp"

namespace amarch::solver {

/// Faces and boxes are in the storage's axes. The arguments must outlive it.
template <class Real>
class Borders {
 public:
  /// Leaves the ghosts without times.
  Borders(const Instance<Real>& instance, std::span<Real> times, TileMarch<Real>& march,
          Backlog<Real>& backlog);

  [[nodiscard]] std::vector<BorderUpdate> take_updates(std::size_t face);
  void receive(std::size_t face, std::span<const BorderUpdate> updates);

  /// For a rescue: forgets the ghosts' times from `from` on, as the neighbours forget ours.
  void forget(Real from);

  /// Gives the ghosts that are kept seeds their signs back, and returns them.
  std::vector<Index> unmark_ghosts();

 private:
  /// The own nodes that the neighbour holds as ghosts, and the reverse.
  [[nodiscard]] Box shared(std::size_t face) const;
  [[nodiscard]] Box ghosts(std::size_t face) const;
  [[nodiscard]] Real& time(const Index3& at) const { return times_[storage_.site(at).index]; }
  /// `border` is the own node nearest to the ghost, which is `depth` nodes further out than the
  /// first. Returns the earliest time that the change may matter to, or +inf.
  Real set_ghost(std::size_t face, const Index3& border, Index depth, Real value, bool is_stored);

  const Storage& storage_;
  const bool only_falls_;
  const Index layers_;
  Real* times_;
  TileMarch<Real>& march_;
  Backlog<Real>& backlog_;
  /// The faces that have a neighbour, and for each the times that it has been sent.
  FaceSet faces_ = 0;
  std::array<std::vector<Real>, face_count> sent_;
};

}  // namespace amarch::solver
