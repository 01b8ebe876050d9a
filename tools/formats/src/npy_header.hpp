// The Python dictionary that describes the array in an .npy file.
#pragma once

#include <amarch/formats/array.hpp>

#include <optional>
#include <string>
#include <string_view>

namespace amarch::formats {

struct NpyHeader {
  /// numpy's name for the type, such as "<f8".
  std::string descr;
  bool fortran_order = false;
  Shape shape;
};

/// Nothing if the text is malformed or describes records.
std::optional<NpyHeader> parse_npy_header(std::string_view text);

std::string format_npy_header(const NpyHeader& header);

}  // namespace amarch::formats
