// Where the traces of a SEG-Y or SU file lie. segyio trusts its caller on all of this, so it is
// worked out and checked against the file's size first.
#pragma once

#include <cstddef>
#include <cstdint>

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

  [[nodiscard]] int sample_bytes() const { return samples * static_cast<int>(element.size); }
};

TraceLayout segy_layout(InputFile& file);
TraceLayout su_layout(InputFile& file);

}  // namespace amarch::formats
