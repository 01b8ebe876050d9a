// Big-endian SEG-Y with IEEE floats, one trace for each run along the last axis. segyio lays out
// the headers; the bytes go through `OutputFile`, so that a failure leaves nothing behind.
#include <amarch/formats/headings.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <segyio/segy.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>

#include "segy_layout.hpp"
#include "text_decoding.hpp"
#include "writers.hpp"

namespace amarch::formats {
namespace {

constexpr std::int64_t most_samples = 65535;
constexpr double largest_field = std::numeric_limits<std::int32_t>::max();
constexpr int ieee_float_8_byte = 6;

std::string text_header(const Outgoing& array) {
  const auto listed = [](const std::vector<double>& values) {
    return values.empty() ? "not known" : fmt::format("{}", fmt::join(values, ", "));
  };
  std::array<std::string, 40> cards = {
      std::string(segy_signature),
      fmt::format("Axes: {}sample", array.shape.size() == 3   ? "inline, crossline, "
                                    : array.shape.size() == 2 ? "trace, "
                                                              : ""),
      fmt::format("Shape: {}", fmt::join(array.shape, ", ")),
      "Spacing: " + listed(array.geometry.spacing),
      "Origin: " + listed(array.geometry.origin),
      "Inline in bytes 189-192, crossline in 193-196, X and Y in 181-188",
      "Sample interval: 1000 times the last spacing, or 0 if that does not fit"};
  std::string names;
  for (const std::string& name : array.geometry.axes) names += heading_of(name).word + ' ';
  // The whole header must be ASCII to become EBCDIC.
  if (!names.empty() &&
      std::ranges::all_of(names, [](char letter) { return static_cast<signed char>(letter) > 0; }))
    cards[7] = fmt::format("{}{:.60}.", segy_axes_label, names);
  cards[38] = array.value_size == 4 ? "SEG Y REV1" : "SEG-Y_REV2.0";
  cards[39] = "END TEXTUAL HEADER";
  std::string text;
  for (std::size_t card = 0; card < cards.size(); ++card)
    text += fmt::format("C{:2} {:76.76}", card + 1, cards[card]);
  // ASCII is allowed too, but older programs expect EBCDIC.
  return recoded(text, "ASCII", "IBM037").value_or(text);
}

std::int32_t sample_interval(const Geometry& geometry) {
  if (geometry.spacing.empty()) return 0;
  const double interval = 1000 * geometry.spacing.back();
  const bool fits = interval < 32767 && std::abs(interval - std::round(interval)) < 1e-6;
  return fits ? static_cast<std::int32_t>(std::lround(interval)) : 0;
}

/// Coordinates along the first two axes, in the finest decimal unit that their fields can hold.
class Coordinates {
 public:
  explicit Coordinates(const Outgoing& array) {
    if (array.geometry.spacing.empty()) return;
    double largest = 0;
    for (std::size_t axis = 0; axis + 1 < array.shape.size(); ++axis) {
      step_[axis] = array.geometry.spacing[axis];
      start_[axis] = array.geometry.origin.empty() ? 0 : array.geometry.origin[axis];
      largest = std::max(
          largest, std::abs(start_[axis]) + step_[axis] * static_cast<double>(array.shape[axis]));
    }
    while (scale > 1 && largest * scale > largest_field) scale /= 10;
    const auto is_whole = [this](double value) {
      return std::abs(value * scale - std::round(value * scale)) < 1e-3;
    };
    are_exact = largest <= largest_field && std::ranges::all_of(step_, is_whole) &&
                std::ranges::all_of(start_, is_whole);
    if (largest > largest_field) step_ = start_ = {};
  }

  [[nodiscard]] std::int32_t at(std::size_t axis, std::int64_t node) const {
    const double coordinate = start_[axis] + step_[axis] * static_cast<double>(node);
    return static_cast<std::int32_t>(std::lround(coordinate * scale));
  }

  std::int32_t scale = 1000;
  bool are_exact = true;

 private:
  std::array<double, 2> start_ = {};
  std::array<double, 2> step_ = {};
};

void warn_of_losses(Outgoing& array, const Coordinates& coordinates) {
  const Geometry& geometry = array.geometry;
  const auto lose = [&](const std::string& what) {
    array.warnings.push_back(
        fmt::format("{}: SEG-Y's header fields cannot hold {}; only the text header has it",
                    array.file.path().string(), what));
  };
  if (!geometry.spacing.empty() && sample_interval(geometry) == 0)
    lose(fmt::format("the spacing of the samples, {}", geometry.spacing.back()));
  if (!geometry.origin.empty() && geometry.origin.back() != 0)
    lose(fmt::format("the origin of the samples, {}", geometry.origin.back()));
  if (!coordinates.are_exact) lose("the spacing or origin of the traces exactly");
}

std::string binary_header(const Outgoing& array) {
  std::string header(SEGY_BINARY_HEADER_SIZE, '\0');
  const bool single = array.value_size == 4;
  const auto set = [&](int field, std::int64_t value) {
    segy_set_bfield(header.data(), field, static_cast<std::int32_t>(value));
  };
  set(SEGY_BIN_TRACES, 1);
  set(SEGY_BIN_INTERVAL, sample_interval(array.geometry));
  set(SEGY_BIN_SAMPLES, array.shape.back());
  set(SEGY_BIN_FORMAT, single ? SEGY_IEEE_FLOAT_4_BYTE : ieee_float_8_byte);
  set(SEGY_BIN_ENSEMBLE_FOLD, 1);
  set(SEGY_BIN_TRACE_FLAG, 1);
  // segyio's versions disagree on the width of this field.
  header[SEGY_BIN_SEGY_REVISION - 1 - SEGY_TEXT_HEADER_SIZE] = single ? 1 : 2;
  return header;
}

}  // namespace

void check_segy_grid(const std::filesystem::path& path, const Shape& shape,
                     const Geometry& /*geometry*/) {
  if (shape.back() > most_samples)
    throw FileError(path, fmt::format("a SEG-Y trace holds {} samples, but the last axis has {}",
                                      most_samples, shape.back()));
  const std::size_t traces = node_count(shape) / static_cast<std::size_t>(shape.back());
  if (static_cast<double>(traces) > largest_field)
    throw FileError(path, fmt::format("SEG-Y cannot number {} traces", traces));
}

void write_segy(Outgoing& array) {
  const Shape& shape = array.shape;
  const std::int64_t samples = shape.back();
  const std::int64_t traces = static_cast<std::int64_t>(node_count(shape)) / samples;
  const bool volume = shape.size() == 3;
  const std::int64_t line_length = volume ? shape[1] : traces;
  const Coordinates coordinates(array);
  warn_of_losses(array, coordinates);

  std::string pending = text_header(array) + binary_header(array);
  std::array<char, SEGY_TRACE_HEADER_SIZE> header = {};
  const auto set = [&](int field, std::int64_t value) {
    segy_set_field(header.data(), field, static_cast<std::int32_t>(value));
  };
  set(SEGY_TR_TRACE_ID, 1);
  set(SEGY_TR_SOURCE_GROUP_SCALAR, -coordinates.scale);
  set(SEGY_TR_SAMPLE_COUNT, samples);
  set(SEGY_TR_SAMPLE_INTER, sample_interval(array.geometry));
  for (std::int64_t trace = 0; trace < traces; ++trace) {
    const std::int64_t line = trace / line_length;
    const std::int64_t place = trace % line_length;
    set(SEGY_TR_SEQ_LINE, place + 1);
    set(SEGY_TR_SEQ_FILE, trace + 1);
    set(SEGY_TR_ENSEMBLE, trace + 1);
    set(SEGY_TR_INLINE, line + 1);
    set(SEGY_TR_CROSSLINE, place + 1);
    set(SEGY_TR_CDP_X, coordinates.at(0, volume ? line : place));
    set(SEGY_TR_CDP_Y, coordinates.at(1, place));
    pending.append(header.data(), header.size());

    const std::span<const std::byte> bytes = array.next(static_cast<std::size_t>(samples));
    pending.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    const auto size = static_cast<std::ptrdiff_t>(array.value_size);
    for (auto value = pending.end() - std::ssize(bytes); value != pending.end(); value += size)
      std::reverse(value, value + size);
    if (pending.size() < (1U << 20U) && trace + 1 < traces) continue;
    array.file.write(pending);
    pending.clear();
  }
}

}  // namespace amarch::formats
