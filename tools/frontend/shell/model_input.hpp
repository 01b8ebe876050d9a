// From a model's file to its speeds.
#pragma once

#include <amarch/formats/array_file.hpp>
#include <amarch/formats/stations.hpp>

#include <cstdint>
#include <vector>

#include "frontend/shell/arguments.hpp"
#include "frontend/shell/files.hpp"

namespace amarch::frontend {

struct Model : formats::StoredArray {
  /// The nodes that --nodata, or the file's own mark, made obstacles.
  std::uint64_t missing = 0;
  /// Whether the names of the axes are those of --axes.
  bool axes_given = false;
  /// Before the options changed it.
  formats::Geometry in_file = {};
};

/// Reads it and takes the next two steps.
Model read_model(const Files& files, const ModelArguments& arguments, const Settings& settings,
                 const decltype(formats::ReadOptions::admit)& admit = {});

/// The same for an array that does not hold speeds, which is left as it is.
Model read_field(const Files& files, const ModelArguments& arguments, formats::ReadOptions options);

/// Applies --nodata, then --slowness. `first` is the array's place in the grid, for messages.
void convert_to_speeds(Model& model, const ModelArguments& arguments, const Settings& settings,
                       const Node& first = {});

/// Puts --axes, --spacing and --origin in place of the file's.
void apply_geometry(Model& model, const ModelArguments& arguments);

/// How tables of stations are to be read for the model.
formats::StationOptions table_options(const Model& model);

/// Throws unless the options or the file gave a spacing.
void require_spacing(const Model& model, const std::filesystem::path& path);

}  // namespace amarch::frontend
