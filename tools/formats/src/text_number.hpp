#pragma once

#include <optional>
#include <string_view>

namespace amarch::formats {

struct TextNumber {
  double value = 0;
  /// The decimal mark that the spelling implies: '.', ',' or 0 for neither.
  char mark = 0;
  /// Like 1,500 or 1.500: if the mark is not the file's, the value is a thousand times as large.
  bool doubtful = false;
};

/// Reads C's and Fortran's spellings, decimal commas, grouped thousands, and the usual words for a
/// missing value, which are NaN. The locale plays no part.
std::optional<TextNumber> parse_number(std::string_view text);

/// Whether the text starts as a number does, which a mistyped one would too.
bool starts_like_number(std::string_view text);

}  // namespace amarch::formats
