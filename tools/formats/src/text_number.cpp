#include "text_number.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <string>
#include <utility>

#include "ascii.hpp"

namespace amarch::formats {
namespace {

constexpr std::string_view digits = "0123456789";

/// Whether `text` is digits in threes, such as 12,345,678, with `mark` between them.
bool is_grouped(std::string_view text, char mark) {
  if (text.starts_with('-')) text.remove_prefix(1);
  if (text.size() < 5 || text.size() % 4 == 0 || text.front() == '0') return false;
  for (std::size_t index = 0; index < text.size(); ++index)
    if ((text.size() - index) % 4 == 0 ? text[index] != mark : !is_digit(text[index])) return false;
  return true;
}

/// Lower case, with typographic signs as ASCII and every kind of gap between digits as '.
std::string plainly_spelt(std::string_view text) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 6> spellings = {
      {{"\u2212", "-"},
       {"\u00A0", "'"},
       {"\u202F", "'"},
       {"\u2009", "'"},
       {"\u2019", "'"},
       {"\u221E", "inf"}}};
  std::string plain = lower_case(text);
  for (const auto& [fancy, ascii] : spellings)
    for (auto at = plain.find(fancy); at != npos; at = plain.find(fancy, at))
      plain.replace(at, fancy.size(), ascii);
  if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
  return plain;
}

/// Fortran writes 1.5D+03, and 1.5+103 where the exponent takes the letter's place.
std::string c_exponent(std::string_view exponent, bool after_fraction) {
  if (exponent.find_first_of("dq") == 0) return std::string("e").append(exponent.substr(1));
  if (after_fraction && exponent.size() == 4 && exponent.find_first_of("+-") == 0)
    return std::string("e").append(exponent);
  return std::string(exponent);
}

std::optional<TextNumber> read_with_mark(std::string_view mantissa, std::string_view exponent,
                                         char mark) {
  const std::size_t point = mantissa.find(mark);
  std::string whole(mantissa.substr(0, point));
  const std::string_view fraction = point == npos ? "" : mantissa.substr(point + 1);
  if (fraction.find_first_not_of(digits) != npos) return std::nullopt;
  if (mark == ',' && point != npos && (fraction.empty() || point == 0)) return std::nullopt;

  const char other = mark == '.' ? ',' : '.';
  const bool grouped = is_grouped(whole, other);
  if (grouped) std::erase(whole, other);
  if (is_grouped(whole, '\'')) std::erase(whole, '\'');
  const auto value = parse_plain<double>(
      whole.append(".").append(fraction).append(c_exponent(exponent, point != npos)));
  if (!value) return std::nullopt;
  return TextNumber{*value, point != npos || grouped ? mark : '\0',
                    point != npos && exponent.empty() && !grouped && is_grouped(mantissa, mark)};
}

}  // namespace

std::optional<TextNumber> parse_number(std::string_view text) {
  if (const auto value = parse_plain<double>(text)) {
    if (text.find('.') == npos) return TextNumber{*value};
    return TextNumber{*value, '.', is_grouped(text, '.')};
  }
  const std::string plain = plainly_spelt(text);
  for (const std::string_view missing : {"na", "n/a", "#n/a"})
    if (plain == missing) return TextNumber{std::numeric_limits<double>::quiet_NaN()};
  if (plain.find_first_of(digits) == npos) {
    const auto value = parse_plain<double>(plain);
    return value ? std::optional(TextNumber{*value}) : std::nullopt;
  }

  std::string_view exponent = plain;
  const std::string_view mantissa =
      take_front(exponent, plain.find_first_not_of("0123456789.,'", 1));
  // A lone mark is read as the decimal one, and `doubtful` says that it might not be.
  const std::size_t last = mantissa.find_last_of(".,");
  const char mark = last == npos ? '.' : mantissa[last];
  if (const auto number = read_with_mark(mantissa, exponent, mark)) return number;
  return read_with_mark(mantissa, exponent, mark == '.' ? ',' : '.');
}

bool starts_like_number(std::string_view text) {
  const std::size_t first = text.find_first_not_of("+-.");
  return first <= 2 && is_digit(text[first]);
}

}  // namespace amarch::formats
