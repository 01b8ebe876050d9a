// From the array that a user has to the problem that the solver takes.
#pragma once

#include <amarch/formats/array.hpp>
#include <amarch/internal/box.hpp>

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "frontend/options.hpp"

namespace amarch::frontend {

/// What a model's file says of its values, beside the options.
struct Conventions {
  bool nan_is_missing = false;
  /// As in an image, where black is a wall even among slownesses.
  bool zero_is_obstacle = false;
};

template <class Real>
bool is_missing(Real value, std::optional<double> nodata, bool nan_is_missing) {
  return (nodata && formats::is_marked(value, *nodata)) || (nan_is_missing && std::isnan(value));
}

/// Makes obstacles of the missing nodes and counts them, and then inverts slownesses. The values
/// cover `box`, in a grid of `axes` axes. Throws `InputError` for a slowness that has no speed.
template <class Real>
std::uint64_t convert_to_speeds(std::span<Real> values, const Box& box, std::size_t axes,
                                const Settings& settings, Conventions conventions = {});

/// Throws unless the factor is 1 or more.
formats::Shape finer_shape(formats::Shape shape, std::int64_t factor);

/// The nodes that are repeated to fill `fine`.
Box coarser(const Box& fine, std::int64_t factor);

/// The part `fine` of a grid in which each node is repeated `factor` times along each axis.
/// `values` cover `coarser(fine, factor)`.
formats::Array upsampled(const Values& values, std::size_t axes, const Box& fine,
                         std::int64_t factor);

/// A boundary may have the shape of the model before it was upsampled. Nothing for any other.
std::optional<formats::Array> repeated_to_fit(const Values& values, const formats::Shape& shape,
                                              const formats::Shape& grid, std::int64_t factor);

/// The finite values of a boundary array that covers the box, but for the `skipped` nodes.
std::vector<NodeTime> fixed_nodes(const Values& times, const Box& box,
                                  std::span<const bool> skipped = {});

/// Where a boundary is 0, if that is so often that a source mask costs less than a list. Otherwise
/// it is empty.
Buffer<bool> many_zeros_in(const Values& times);

/// Where the values are not 0. Throws `std::invalid_argument`, which starts with `subject`, unless
/// all those are one positive number: anything else is more likely a level set or a grey image.
Buffer<bool> flags_of(const Values& mask, std::string_view subject);

/// Those given by indices, and then the others.
std::vector<Position> source_positions(const Problem& problem);

/// Each step of a march rounds up to the digits that its time has, so after a start on the clock
/// the error soon outgrows the travel time. Throws `InputError` if a start at `start` would do that
/// to the problem. A factored scheme adds the start afterwards, and is never refused.
void check_start_digits(const Problem& problem, double start, const Settings& settings);

/// +inf if it has none.
double earliest_start(const Problem& problem);

}  // namespace amarch::frontend
