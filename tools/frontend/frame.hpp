// From the user's axes, directions, depths and nodes to the solver's grid, and back. The programs
// and Python all come through here.
#pragma once

#include <amarch/formats/array_file.hpp>
#include <amarch/formats/flattening.hpp>

#include <optional>
#include <string>
#include <vector>

namespace amarch::frontend {

struct Frame {
  /// Gives the problem its shape and its geometry: a model's, upsampled. Throws `InputError` if
  /// the problem's options do not suit the frame.
  void lay_out(Problem& problem, const formats::Shape& shape,
               const formats::Geometry& geometry) const;

  /// The model's speeds on that grid. The medium is read only if the model is `averaged`.
  [[nodiscard]] formats::Array finer_speeds(const Values& speeds, const formats::Shape& shape,
                                            const formats::Medium& medium) const;

  /// Nothing for a position outside the grid; `outside_text` then says so in the user's terms.
  [[nodiscard]] std::optional<Position> inward(const Problem& problem, const Position& given) const;
  [[nodiscard]] std::string outside_text(const Problem& problem, const Position& given) const;
  [[nodiscard]] std::string extent_text(const Problem& problem) const;

  [[nodiscard]] Position outward(Position at) const;
  /// Of a gradient at one of the solver's positions.
  [[nodiscard]] Position outward_gradient(Position gradient, const Position& at) const;

  /// The user's axes are degrees and true depth, and the solver sees the flattened Earth.
  bool is_flattened = false;
  std::int64_t upsample = 1;
  formats::Sampling sampling = formats::Sampling::nodes;
  /// The user gave the origin, which is then the first node's however pixels are divided.
  bool is_placed = false;
  /// -1 where the user's coordinates fall. The solver sees their negatives.
  Position signs = {1, 1, 1};
  /// If the grid was given by coordinates: how far those may be from the numbers meant by them.
  std::optional<Position> rounding = {};
  /// Of the planet that is flattened.
  double radius = formats::earth_radius;
};

/// In the solver's coordinates.
Position position_of(const Problem& problem, const Node& node);

/// The same for all the nodes on an axis. Longitudes go on past the date line.
std::vector<double> coordinates_of(const Problem& problem, std::size_t axis);

/// By their names, or in the usual order if no name says. Throws if only some do.
std::vector<SphereAxis> sphere_axes_of(const std::vector<std::string>& names, std::size_t axes);

/// Whether what a second array says of itself fits the model. Names that mean nothing to us, such
/// as a SEG-Y file's `inline`, contradict only by their places. Fewer nodes will be repeated.
bool has_same_axes(const formats::Geometry& own, const formats::Geometry& model);
bool has_same_nodes(const formats::Shape& own_shape, const formats::Geometry& own,
                    const formats::Shape& shape, const formats::Geometry& model);

}  // namespace amarch::frontend
