#include "csv.hpp"

#include <amarch/formats/stations.hpp>

#include <algorithm>
#include <array>

#include "ascii.hpp"
#include "text_number.hpp"

namespace amarch::formats {
namespace {

/// Such a name gets an apostrophe before it. So does one that only looks as if it had got one.
bool is_guarded(std::string_view name) {
  const std::size_t first = name.find_first_not_of("' ");
  return first != npos && name.find_first_of("=+-@\t\r\n") == first;
}

/// Whether a reader that goes by a cell's looks would make a number, a date or a truth of it.
bool looks_like_value(std::string_view name) {
  // A whole number is written again as it was, and programs expect the numbers of rows bare.
  if (name.find_first_not_of("0123456789") == npos)
    return name.size() > 15 || (name.size() > 1 && name[0] == '0');
  const std::string lower = lower_case(name);
  static constexpr std::array<std::string_view, 12> months = {
      "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"};
  const bool is_date = is_digit(name.back()) && std::ranges::count(months, lower.substr(0, 3)) > 0;
  return is_date || starts_like_number(name) || parse_number(name) || is_placeholder(name) ||
         lower == "true" || lower == "false";
}

}  // namespace

std::string csv_text(std::string_view name) {
  // A leading # would make a comment of the row.
  const bool is_plain =
      name.find_first_not_of(' ') == 0 && name.find_first_of(",;|\"#%!/\t\r\n") == npos;
  if (is_plain && !is_guarded(name) && !looks_like_value(name)) return std::string(name);
  std::string cell = is_guarded(name) ? "\"'" : "\"";
  for (const char letter : name) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

std::string name_in(const Cell& cell) {
  const std::string name = cell.unescaped();
  return name.starts_with('\'') && is_guarded(name) ? name.substr(1) : name;
}

}  // namespace amarch::formats
