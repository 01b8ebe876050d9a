#include "stations.hpp"

#include <amarch/arrivals.hpp>
#include <amarch/formats/table.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdio>
#include <span>

namespace amarch::cli {
namespace {

/// By its first word, so that "Time (s)" and "start_time" count.
bool heads_start_times(const std::string& heading) {
  std::string word = heading.substr(0, heading.find_first_of(" _([/"));
  for (char& letter : word)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  constexpr std::array words = {"t", "t0", "time", "start", "delay"};
  return std::ranges::find(words, word) != words.end();
}

std::string extent_text(const Problem& problem) {
  std::vector<double> first = problem.origin;
  first.resize(problem.shape.size());
  std::vector<double> last = first;
  for (std::size_t axis = 0; axis < last.size(); ++axis)
    last[axis] += static_cast<double>(problem.shape[axis] - 1) * problem.spacing[axis];
  return fmt::format("{} to {}", fmt::join(first, ","), fmt::join(last, ","));
}

}  // namespace

Stations read_stations(const std::filesystem::path& path, Role role, const Problem& problem,
                       bool with_notes) {
  if (path.empty()) return {};
  const formats::Table table = formats::read_table(path);
  const std::size_t axes = problem.shape.size();
  // Without a heading, one column more could as well be numbers for names.
  const bool timed =
      role == Role::source && !table.headings.empty() && heads_start_times(table.headings.back());
  if (table.columns != axes + (timed ? 1 : 0))
    throw formats::FileError(
        path,
        fmt::format(
            "line {} has {} numbers for a position, but the grid has {} axes; a first column of "
            "numeric names needs the heading 'name'{}",
            table.lines.front(), table.columns - (timed ? 1 : 0), axes,
            role == Role::source ? ", and a last of start times 'time'" : ""));

  if (with_notes && table.code_page_guessed && !table.names.empty())
    fmt::print(stderr,
               "Note: {} is read as Windows-1252; if its names come out wrong, save it as UTF-8.\n",
               path.string());

  Stations stations;
  stations.lines = table.lines;
  for (std::size_t row = 0; row < table.lines.size(); ++row) {
    const auto numbers = std::span(table.values).subspan(row * table.columns, table.columns);
    const bool named = !table.names.empty() && !table.names[row].empty();
    stations.names.push_back(named ? table.names[row] : std::to_string(row));
    std::ranges::copy(numbers.first(axes), stations.positions.emplace_back().begin());
    stations.start_times.push_back(timed ? numbers.back() : 0);
    if (contains(problem, stations.positions.back())) continue;
    throw formats::FileError(
        path, fmt::format("line {}: {} {} at {} is outside the grid, which runs from {}",
                          table.lines[row], role == Role::source ? "source" : "receiver",
                          stations.names.back(), fmt::join(numbers.first(axes), ","),
                          extent_text(problem)));
  }
  return stations;
}

}  // namespace amarch::cli
