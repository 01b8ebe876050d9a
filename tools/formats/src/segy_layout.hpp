// Where the traces of a SEG-Y or SU file lie. segyio trusts its caller on all of this, so it is
// worked out and checked against the file's size first.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "element.hpp"
#include "input_file.hpp"

namespace amarch::formats {

struct TraceLayout {
  /// IBM floats count as float32.
  Element element;
  bool ibm = false;
  std::int64_t first_trace = 0;
  int samples = 0;
  int traces = 0;
  /// The first text header, as UTF-8 if it was EBCDIC.
  std::string text = {};

  [[nodiscard]] int sample_bytes() const { return samples * static_cast<int>(element.size); }
};

/// In the text header of a file that we wrote. The names of its axes follow the second, up to a
/// dot.
inline constexpr std::string_view segy_signature = "Written by amarch";
inline constexpr std::string_view segy_axes_label = "Axis names: ";

TraceLayout segy_layout(InputFile& file);
TraceLayout su_layout(InputFile& file);

}  // namespace amarch::formats
