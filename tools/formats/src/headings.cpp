#include <amarch/formats/flattening.hpp>
#include <amarch/formats/headings.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include "ascii.hpp"

namespace amarch::formats {
namespace {

using Words = std::vector<std::string>;

/// Each list is words between spaces.
constexpr std::array<std::pair<Meaning, std::string_view>, 9> meanings = {{
    {Meaning::x,
     "x east easting eastings lon long longitude stlo evlo distance dist lateral sx gx rx xs xr "
     "xcoord xpos utmx"},
    {Meaning::y,
     "y north northing northings lat latitude stla evla sy gy ry ys yr ycoord ypos utmy"},
    {Meaning::z, "z sz gz rz zs zr zcoord zpos"},
    {Meaning::depth, "depth depths dep evdp tvd tvdss top down"},
    {Meaning::elevation, "elevation elev ele height altitude alt stel up"},
    {Meaning::numbered_axis, "axis0 axis1 axis2"},
    {Meaning::speed, "v vp vs vel velocity speed pvelocity svelocity"},
    {Meaning::slowness, "slowness"},
    {Meaning::comment, "comment comments note notes remark remarks description"},
}};
constexpr std::string_view degree_words = "lon long longitude stlo evlo lat latitude stla evla";
/// What may stand beside a coordinate or a speed without changing its meaning.
constexpr std::string_view qualifiers =
    "source src shot receiver rec rcv station sta geophone event point utm cdp local coord "
    "coordinate pos position start p s wave interval layer to of";
constexpr std::string_view time_words = "t t0 time start delay starttime origintime otime";
/// Best first. A network or an index names a row only where nothing else does.
constexpr std::string_view name_words =
    "name station sta stn stat kstnm receiver rec rcv geophone source src shot event site well "
    "label "
    "code id no nr num number index idx unnamed network net";

constexpr std::array<std::pair<std::string_view, std::string_view>, 6> unit_spellings = {{
    {"m", "m meter meters metre metres masl"},
    {"km", "km kilometer kilometers kilometre kilometres"},
    {"ft", "ft foot feet"},
    {"s", "s sec secs second seconds"},
    {"ms", "ms msec millisecond milliseconds"},
    {"deg", "deg degree degrees \u00B0"},
}};
constexpr std::string_view other_units = "cm mm um nm kft mi us min h";

/// From 0, or -1 if the list does not have it.
int place_in(std::string_view list, std::string_view word) {
  for (std::size_t at = list.find(word); at != npos && !word.empty();
       at = list.find(word, at + 1)) {
    const std::size_t end = at + word.size();
    if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' '))
      return static_cast<int>(std::ranges::count(list.substr(0, at), ' '));
  }
  return -1;
}

bool is_in(std::string_view list, std::string_view word) {
  return place_in(list, word) >= 0;
}

/// In lower case. "StartTime" and "start_time" are two words each.
Words words_of(std::string_view text) {
  const auto is_lower = [](char letter) { return letter >= 'a' && letter <= 'z'; };
  const auto is_upper = [](char letter) { return letter >= 'A' && letter <= 'Z'; };
  std::string spaced;
  for (const char letter : text) {
    if (is_upper(letter) && !spaced.empty() && is_lower(spaced.back())) spaced += ' ';
    const bool in_word = is_lower(letter) || is_upper(letter) || is_digit(letter) ||
                         static_cast<signed char>(letter) < 0;
    spaced += in_word ? letter : ' ';
  }
  Words words;
  std::string_view rest = spaced;
  for (auto word = take_word(rest); !word.empty(); word = take_word(rest))
    words.push_back(lower_case(word));
  return words;
}

/// As in "x (m)", "x [m]", "x/m", "x_m" and "x in m". Returns the words before it.
Words take_unit(std::string_view text, std::string& unit) {
  std::size_t open = text.find_first_of("([{/");
  // In "vp/vs" the second half is a quantity too, and the whole is neither.
  if (open != npos && text[open] == '/' &&
      heading_of(text.substr(open + 1)).meaning == Meaning::speed)
    open = text.find_first_of("([{", open);
  if (open != npos) {
    const std::string_view rest = text.substr(open + 1);
    unit = unit_of(rest.substr(0, rest.find_first_of(")]}")));
  }
  Words words = words_of(text.substr(0, open));
  while (words.size() > 1 && !unit_of(words.back()).empty()) {
    const std::string last = unit_of(words.back());
    unit = unit.empty() ? last : fmt::format("{}/{}", last, unit);
    words.pop_back();
  }
  if (words.size() > 1 && words.back() == "in") words.pop_back();
  return words;
}

}  // namespace

std::string unit_of(std::string_view text) {
  const auto simple = [](std::string_view part) -> std::string {
    const std::string word = lower_case(take_word(part));
    if (!take_word(part).empty()) return "";
    for (const auto& [unit, spellings] : unit_spellings)
      if (is_in(spellings, word)) return std::string(unit);
    return is_in(other_units, word) ? word : "";
  };
  const std::size_t slash = text.find('/');
  if (slash == npos) return simple(text);
  const std::string above = simple(text.substr(0, slash));
  const std::string below = simple(text.substr(slash + 1));
  return above.empty() || below.empty() ? "" : fmt::format("{}/{}", above, below);
}

Heading heading_of(std::string_view text) {
  Heading heading;
  Words words = take_unit(text, heading.unit);
  for (const std::string& word : words) heading.word += word;
  // pandas leaves its index without a heading, and calls it "Unnamed: 0" after a round trip.
  if (words.empty() || words[0] == "unnamed") words = {"unnamed"};

  Words essence = words;
  std::erase_if(essence, [](const std::string& word) { return is_in(qualifiers, word); });
  // "Depth to top" says one thing twice.
  if (std::ranges::is_permutation(essence, Words{"depth", "top"})) essence.pop_back();
  const std::string& key = essence.size() == 1 ? essence[0] : heading.word;
  for (const auto& [meaning, list] : meanings) {
    if (!is_in(list, key) && !is_in(list, heading.word)) continue;
    // Metres above sea level say which way z grows.
    heading.meaning = meaning == Meaning::z && lower_case(text).find("masl") != npos
                          ? Meaning::elevation
                          : meaning;
    if (heading.unit.empty() && is_in(degree_words, key)) heading.unit = "deg";
    return heading;
  }
  if (is_in(time_words, words.front()) || is_in(time_words, words.back())) {
    heading.meaning = Meaning::time;
  } else if (is_in(name_words, words.back())) {
    heading.meaning = Meaning::name;
    // "Station code" is as good as "station", and "network code" as poor as "network".
    heading.rank =
        place_in(name_words, is_in(name_words, words.front()) ? words.front() : words.back());
  }
  return heading;
}

std::vector<std::size_t> columns_for_axis(std::span<const Heading> columns, std::size_t axis,
                                          const Heading& name) {
  std::vector<std::size_t> same;
  std::vector<std::size_t> parallel;
  for (std::size_t column = 0; column < columns.size(); ++column) {
    const std::string& word = columns[column].word;
    if (word == fmt::format("axis{}", axis) || (!word.empty() && word == name.word))
      same.push_back(column);
    if (columns[column].is_parallel_to(name)) parallel.push_back(column);
  }
  return same.empty() ? parallel : same;
}

bool Heading::runs_against(const Heading& axis) const {
  return axis.is_vertical() &&
         meaning == (axis.meaning == Meaning::elevation ? Meaning::depth : Meaning::elevation);
}

bool Heading::is_parallel_to(const Heading& other) const {
  if (is_vertical() && other.is_vertical()) return true;
  if (meaning == Meaning::x || meaning == Meaning::y) return meaning == other.meaning;
  return !word.empty() && word == other.word;
}

double earth_radius_in(const std::string& unit) {
  constexpr std::array<std::pair<std::string_view, double>, 5> in_a_km = {
      {{"km", 1}, {"m", 1000}, {"cm", 1e5}, {"ft", 1000 / 0.3048}, {"mi", 1 / 1.609344}}};
  const std::size_t slash = unit.find('/');
  for (const auto& [name, count] : in_a_km)
    if (unit.substr(0, slash) == name || (slash != npos && unit.substr(slash + 1) == name))
      return earth_radius * count;
  return 0;
}

std::string unit_conflict(const std::string& of_axes, const std::string& of_values) {
  const std::size_t slash = of_values.find('/');
  if (of_axes.empty() || slash == npos || of_values.substr(0, slash) == of_axes ||
      of_values.substr(slash + 1) == of_axes)
    return "";
  return fmt::format("its axes are in {}, but its values are in {}", of_axes, of_values);
}

void check_axis_names(const std::vector<std::string>& names, std::size_t axes) {
  if (names.size() != axes)
    throw std::invalid_argument(
        fmt::format("--axes has {} names, but the grid has {} axes", names.size(), axes));
  for (std::size_t axis = 0; axis < axes; ++axis) {
    const Heading heading = heading_of(names[axis]);
    if (heading.word.empty()) throw std::invalid_argument("--axes has an empty name");
    for (std::size_t earlier = 0; earlier < axis; ++earlier)
      if (heading.is_parallel_to(heading_of(names[earlier])))
        throw std::invalid_argument(fmt::format("--axes names one direction twice: {} and {}",
                                                excerpt(names[earlier]), excerpt(names[axis])));
  }
}

}  // namespace amarch::formats
