// The stations of a NonLinLoc control file: its GTSRCE lines, and those of the files it includes.
#pragma once

#include <amarch/formats/stations.hpp>

#include <string_view>

#include "input_file.hpp"

namespace amarch::formats {

/// The positions are east, north and down.
Stations read_control_file(const InputFile& file, std::string_view text,
                           const StationOptions& options);

}  // namespace amarch::formats
