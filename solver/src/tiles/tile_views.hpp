// Finds each tile of a group in memory, for the vector code that loads and stores it.
//
// That code knows only whole tiles whose rows are whole vectors, and has no branches. So a tile
// that the edge of the grid cuts short is first copied to a spare one of the full shape, among
// obstacles. So is one whose halo is cut short, or lies at the far edge of a periodic axis. A part
// that has no times yet is read from one vector of +inf, over and over.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "tiles/kernel.hpp"

namespace amarch::solver {

/// Piece p of lane l starts at `first[l] + places[l][p]`. `LaneLayout` lists the pieces.
template <class Value>
struct LaneViews {
  std::array<Value*, most_lanes> first;
  std::array<const Index*, most_lanes> places;
};

template <class Real, class Speed>
class TileViews {
 public:
  TileViews(const KernelSetup<Real>& setup, const Speed* speeds);

  /// Points `speeds` and `times` at a group. The lanes beyond it repeat the first one's speeds.
  void open(std::span<const Visit<Real>> group);
  /// Once `results` have been written.
  void close(std::span<const Visit<Real>> group);

  LaneViews<const Speed> speeds = {};
  std::array<LaneViews<const Real>, part_count> times = {};
  /// A bit for each part in which some lane has times.
  unsigned with_times = 0;
  LaneViews<Real> results = {};

 private:
  [[nodiscard]] bool needs_copy(const Tile& tile) const;
  [[nodiscard]] const Index* places(bool in_copy, AxisSet flipped);
  void copy_in(const Visit<Real>& visit, std::size_t lane);
  template <class Copy>
  void for_each_row(const Tile& tile, const Box& part, std::size_t lane, const Copy& copy) const;

  const Storage& storage_;
  const LaneLayout& layout_;
  const Speed* grid_speeds_;
  Real* grid_times_;
  /// Made when first needed, for the grid and then for the copies, by the axes that are flipped.
  std::array<std::array<std::vector<Index>, 8>, 2> places_;
  std::vector<Index> same_place_;
  std::array<Real, most_lanes> unreached_;
  std::array<Real, most_lanes> discarded_ = {};

  /// The copies, one after another for each lane.
  Index3 copy_stride_;
  Index copy_origin_;
  Index copy_size_;
  std::vector<Speed> copied_speeds_;
  std::vector<Real> copied_times_;
};

}  // namespace amarch::solver
