#include "trace_grid.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <unordered_set>

namespace amarch::formats {
namespace {

using Line = std::int32_t TracePlace::*;

constexpr const char* remedy = "--shape takes its traces in file order";

/// A gather has several offsets at one place. Where no places are given, it shows as offsets that
/// come round again.
void refuse_gathers(const InputFile& file, std::span<const TracePlace> places) {
  std::map<std::tuple<std::int32_t, std::int32_t, std::int32_t>, std::int32_t> offset_at;
  std::unordered_set<std::int32_t> seen;
  for (std::size_t trace = 0; trace < places.size(); ++trace) {
    const auto [in_line, cross_line, ensemble, offset] = places[trace];
    bool gather = false;
    if (in_line != 0 || cross_line != 0 || ensemble != 0)
      gather =
          offset_at.try_emplace({in_line, cross_line, ensemble}, offset).first->second != offset;
    else
      gather = !seen.insert(offset).second && places[trace - 1].offset != offset;
    if (gather)
      file.fail("is pre-stack data, not a model: trace {} shows several offsets at one place",
                trace + 1);
  }
}

bool is_constant(std::span<const TracePlace> places, Line line) {
  return std::ranges::all_of(places, [&](auto& place) { return place.*line == places[0].*line; });
}

/// A 2D line that cuts across a survey changes both numbers at every trace.
bool is_diagonal(std::span<const TracePlace> places) {
  const auto share_a_line = [](const TracePlace& a, const TracePlace& b) {
    return a.in_line == b.in_line || a.cross_line == b.cross_line;
  };
  return std::ranges::adjacent_find(places, share_a_line) == places.end();
}

/// Returns the traces on each `slow` line. Both numbers must advance in even steps.
std::int64_t checked_line_length(const InputFile& file, std::span<const TracePlace> places,
                                 Line slow, Line fast) {
  const TracePlace& first = places.front();
  const std::int64_t length =
      std::ranges::find_if(places, [&](auto& place) { return place.*slow != first.*slow; }) -
      places.begin();
  const std::int64_t slow_step = std::int64_t{places[length].*slow} - first.*slow;
  const std::int64_t fast_step = std::int64_t{places[1].*fast} - first.*fast;
  for (std::int64_t trace = 1; trace < std::ssize(places); ++trace) {
    const TracePlace& place = places[trace];
    if (fast_step == 0 || place.*slow != first.*slow + trace / length * slow_step ||
        place.*fast != first.*fast + trace % length * fast_step)
      file.fail("not a sorted, regular volume: trace {} is at inline {}, crossline {}; {}",
                trace + 1, place.in_line, place.cross_line, remedy);
  }
  if (const std::int64_t left = std::ssize(places) % length; left != 0)
    file.fail("truncated, or not a regular volume: its last line has {} traces of {}", left,
              length);
  return length;
}

}  // namespace

TraceGrid arrange_traces(const InputFile& file, std::span<const TracePlace> places) {
  if (!is_constant(places, &TracePlace::offset)) refuse_gathers(file, places);
  constexpr Line in_line = &TracePlace::in_line;
  constexpr Line cross_line = &TracePlace::cross_line;
  const std::int64_t traces = std::ssize(places);
  if (is_constant(places, in_line) || is_constant(places, cross_line) || is_diagonal(places))
    return {{traces}};
  if (places[0].in_line == places[1].in_line) {
    const std::int64_t cross_lines = checked_line_length(file, places, in_line, cross_line);
    return {{traces / cross_lines, cross_lines}};
  }
  const std::int64_t in_lines = checked_line_length(file, places, cross_line, in_line);
  return {{in_lines, traces / in_lines}, true};
}

void warn_of_older_volume(const InputFile& file, std::span<const TracePlace> places, int samples) {
  TraceGrid grid;
  try {
    grid = arrange_traces(file, places);
  } catch (const FileError&) {
    // Those bytes have other uses too.
    return;
  }
  if (grid.shape.size() != 2) return;
  if (grid.by_crossline) std::ranges::reverse(grid.shape);
  file.warn(
      "is read as a 2D line, but bytes 9 and 21 of its trace headers number a volume; --shape "
      "{},{},{} reads it as one",
      grid.shape[0], grid.shape[1], samples);
}

}  // namespace amarch::formats
