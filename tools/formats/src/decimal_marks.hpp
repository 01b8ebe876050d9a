#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "ascii.hpp"
#include "input_file.hpp"
#include "text_number.hpp"

namespace amarch::formats {

/// Settles from a whole table whether its 1,500 and 1.500 are thousands.
class DecimalMarks {
 public:
  /// `index` is the number's place among the table's values.
  void note(const TextNumber& number, std::string_view text, std::size_t line, std::size_t index) {
    if (number.mark == 0) return;
    Uses& uses = number.mark == '.' ? points_ : commas_;
    std::optional<Example>& first = number.doubtful ? uses.first_doubtful : uses.first_certain;
    if (!first) first = {text, line};
    if (number.doubtful) uses.doubtful.push_back(index);
  }

  /// Corrects the doubtful values, or refuses the file if nothing in it decides.
  void settle(const InputFile& file, char delimiter, std::span<double> values) const {
    if (points_.first_certain && commas_.first_certain)
      file.fail("line {}: {} has a decimal comma, but {} on line {} has a decimal point",
                commas_.first_certain->line, excerpt(commas_.first_certain->text),
                excerpt(points_.first_certain->text), points_.first_certain->line);
    if (points_.first_certain || commas_.first_certain) {
      for (const std::size_t index : (points_.first_certain ? commas_ : points_).doubtful)
        values[index] = std::round(1000 * values[index]);
      return;
    }
    // Semicolons are the sign of decimal commas, and every other delimiter of decimal points.
    if (const auto& odd = (delimiter == ';' ? points_ : commas_).first_doubtful)
      file.fail(
          "line {}: {} could be a decimal or thousands; save the numbers without separators "
          "for thousands, or with other than three decimals",
          odd->line, excerpt(odd->text));
  }

 private:
  struct Example {
    std::string_view text;
    std::size_t line;
  };

  struct Uses {
    std::optional<Example> first_certain;
    std::optional<Example> first_doubtful;
    std::vector<std::size_t> doubtful;
  };

  Uses points_;
  Uses commas_;
};

}  // namespace amarch::formats
