// How traces are arranged, judged by their headers.
#pragma once

#include <amarch/formats/array.hpp>

#include <cstddef>
#include <cstdint>
#include <span>

#include "input_file.hpp"

namespace amarch::formats {

struct TracePlace {
  std::int32_t in_line = 0;
  std::int32_t cross_line = 0;
  std::int32_t ensemble = 0;
  std::int32_t offset = 0;
};

struct TraceGrid {
  /// Traces; or inlines and crosslines.
  Shape shape;
  /// Whether the file holds one crossline after another.
  bool by_crossline = false;

  /// Where in the array a trace of the file belongs.
  [[nodiscard]] std::size_t row_of(std::int64_t trace) const {
    return static_cast<std::size_t>(by_crossline ? trace % shape[0] * shape[1] + trace / shape[0]
                                                 : trace);
  }
};

/// Refuses gathers, and volumes that are unsorted or have holes.
TraceGrid arrange_traces(const InputFile& file, std::span<const TracePlace> places);

/// For traces that are read as a line. `places` have the line numbers of bytes 9 and 21.
void warn_of_older_volume(const InputFile& file, std::span<const TracePlace> places, int samples);

}  // namespace amarch::formats
