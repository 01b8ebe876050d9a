// From a model's file to its speeds.
#pragma once

#include <amarch/formats/array_file.hpp>

#include <cstdint>
#include <vector>

#include "commands.hpp"
#include "files.hpp"

namespace amarch::cli {

struct Model : formats::StoredArray {
  /// The nodes that --nodata made obstacles.
  std::uint64_t missing = 0;
};

/// Applies --nodata, then --slowness, and puts --spacing and --origin in place of the file's.
Model read_model(const Files& files, const ModelArguments& arguments,
                 const decltype(formats::ReadOptions::admit)& admit = {});

/// Throws unless the options or the file gave a spacing.
void require_spacing(const Model& model, const std::filesystem::path& path);

}  // namespace amarch::cli
