// The stations of a NonLinLoc control file: its GTSRCE lines, and those of the files it includes.
#pragma once

#include <amarch/formats/stations.hpp>

#include "input_file.hpp"

namespace amarch::formats {

/// By its contents, which it leaves unread.
bool is_control_file(InputFile& file);

/// The positions are east, north and down.
Stations read_control_file(InputFile& file, const StationOptions& options);

}  // namespace amarch::formats
