// The accurate operator's stencil for neighbouring nodes of a row, straight from the grid's arrays.
#if defined(AMARCH_OPERATORS_ROW_STENCIL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_OPERATORS_ROW_STENCIL_INL
#undef AMARCH_OPERATORS_ROW_STENCIL_INL
#else
#define AMARCH_OPERATORS_ROW_STENCIL_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstddef>
#include <span>
#include <variant>

#include "geometry/neighbour_offsets.hpp"
#include "operators/accurate-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// At first order it hides the far nodes, so one compiled operator serves both orders.
template <class D, std::size_t Dims, bool Warped>
class RowStencil {
 public:
  using Real = hn::TFromD<D>;
  using V = hn::Vec<D>;
  using M = hn::Mask<D>;

  /// For the vector that starts at node `next` of the run.
  HWY_INLINE RowStencil(const Instance<Real>& instance, const Real* times, const Run& run,
                        Index next)
      : instance_(instance), run_(run), next_(next), times_(times + run.first.index + next) {}

  [[nodiscard]] HWY_INLINE V time(std::size_t k, bool high, Index nodes) const {
    const std::size_t face = face_of(axis_of<Dims>(k), high);
    const Index near = run_.offsets.near[face];
    const Index far =
        instance_.order == 2 && run_.offsets.far[face] != near ? run_.offsets.far[face] : 0;
    const Index step = nodes == 1 ? near : far;
    return step != 0 ? hn::LoadU(d, times_ + step) : hn::Set(d, infinity<Real>);
  }

  static HWY_INLINE auto low_wins_ties(std::size_t /*k*/) {
    return hn::Set(hn::RebindToSigned<D>(), 1);
  }

  [[nodiscard]] HWY_INLINE V offset(std::size_t k, Index moved = 0) const {
    const std::size_t axis = axis_of<Dims>(k);
    const Real* const own = instance_.cone->offsets(axis) + run_.first.at[axis] + moved;
    return axis == 2 ? hn::LoadU(d, own + next_) : hn::Set(d, *own);
  }

  [[nodiscard]] HWY_INLINE V inverse_r() const { return inverse_root(squared_r(0, offset(0))); }

  [[nodiscard]] HWY_INLINE V tau(std::size_t k, M low, Index nodes, V time) const {
    const auto [square, inverse] = upwind_distance(k, low, nodes);
    return tau_of(time, square, inverse, hn::Set(d, instance_.cone->source_step));
  }

  /// r^2 and 1 / r at an upwind node.
  [[nodiscard]] HWY_INLINE std::array<V, 2> upwind_distance(std::size_t k, M low,
                                                            Index nodes) const {
    if constexpr (Warped) {
      const ConeDistance<V> found = distance_of({*this, axis_of<Dims>(k), low, nodes});
      return {found.square, found.inverse};
    } else {
      const V square = squared_r(k, hn::IfThenElse(low, offset(k, -nodes), offset(k, nodes)));
      return {square, inverse_root(square)};
    }
  }

  /// Of the nodes themselves, or of those some way upwind on one axis.
  struct Rows {
    [[nodiscard]] HWY_INLINE V column(std::size_t axis, std::size_t which) const {
      if (nodes == 0 || axis != moved_axis) return stencil.column(axis, 0, which);
      return hn::IfThenElse(low, stencil.column(axis, -nodes, which),
                            stencil.column(axis, nodes, which));
    }

    const RowStencil& stencil;
    std::size_t moved_axis;
    M low;
    Index nodes;
  };
  [[nodiscard]] HWY_INLINE Rows rows() const { return {*this, 0, hn::FirstN(d, 0), 0}; }
  [[nodiscard]] HWY_INLINE ConeDistance<V> distance() const { return distance_of(rows()); }

  [[nodiscard]] HWY_INLINE V speedup(std::size_t axis) const {
    const Values& given =
        *instance_.warp->speedups[axis];  // NOLINT(bugprone-unchecked-optional-access)
    const auto* const floats = std::get_if<std::span<const float>>(&given);
    return floats != nullptr ? load(floats->data())
                             : load(std::get<std::span<const double>>(given).data());
  }

  /// +inf at an obstacle. The speeds are valid.
  [[nodiscard]] HWY_INLINE V step() const {
    const Speeds<Real>& speeds = instance_.speeds;
    // A speed of -0 is an obstacle too.
    return hn::Div(hn::Set(d, speeds.unit),
                   hn::Abs(speeds.floats != nullptr ? load(speeds.floats) : load(speeds.doubles)));
  }

 private:
  static constexpr D d{};

  /// The derivatives ask for it in dozens of places, and a copy in each would take long to compile.
  [[nodiscard]] HWY_NOINLINE ConeDistance<V> distance_of(const Rows& moved) const {
    return cone_distance(*instance_.warp, moved);
  }

  template <class Given>
  [[nodiscard]] HWY_INLINE V load(const Given* all) const {
    HWY_ALIGN std::array<Real, hn::MaxLanes(d)> lanes;
    const Given* const first = all + run_.first.index + next_;
    for (std::size_t lane = 0; lane < lanes.size(); ++lane)
      lanes[lane] = static_cast<Real>(first[lane]);
    return hn::Load(d, lanes.data());
  }

  [[nodiscard]] HWY_INLINE V column(std::size_t axis, Index moved, std::size_t which) const {
    const Real* const first =
        instance_.warp->row(axis, run_.first.at[axis] + moved + (axis == 2 ? next_ : 0)) + which;
    if (axis != 2 || hn::MaxLanes(d) == 1) return hn::Set(d, *first);
    const hn::RebindToSigned<D> di;
    return hn::GatherIndex(d, first,
                           hn::ShiftLeft<std::countr_zero(Column::count)>(hn::Iota(di, 0)));
  }

  /// With another offset on one axis.
  [[nodiscard]] HWY_INLINE V squared_r(std::size_t k, V moved) const {
    std::array<V, Dims> offsets;
#pragma GCC unroll 3
    for (std::size_t j = 0; j < Dims; ++j) offsets[j] = j == k ? moved : offset(j);
    return squared_length(offsets);
  }

  const Instance<Real>& instance_;
  const Run& run_;
  Index next_;
  const Real* times_;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
