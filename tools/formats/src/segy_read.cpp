// SEG-Y and SU through segyio, as (trace, sample) or (inline, crossline, sample).
#include <amarch/formats/headings.hpp>
#include <amarch/formats/memory.hpp>

#include <segyio/segy.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <limits>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "ascii.hpp"
#include "readers.hpp"
#include "segy_layout.hpp"
#include "trace_grid.hpp"
#include "values.hpp"

namespace amarch::formats {
namespace {

/// A sign, a power of 16 and a fraction. segyio takes the fraction to be normalised, which the
/// format does not ask for.
float from_ibm(std::uint32_t bits) {
  const int exponent = static_cast<int>((bits >> 24U) & 0x7FU) - 64;
  const double size = std::ldexp(bits & 0xFFFFFFU, 4 * exponent - 24);
  const float value =
      size > std::numeric_limits<float>::max() ? INFINITY : static_cast<float>(size);
  return bits >> 31U != 0 ? -value : value;
}

struct TraceHeaders {
  std::vector<TracePlace> places;
  /// With the line numbers of bytes 9 and 21, where files older than revision 1 usually have them.
  std::vector<TracePlace> older_places;
  /// Why the traces cannot be rows of one grid; empty if they can.
  std::string mismatch;
};

class Traces {
 public:
  Traces(const InputFile& file, const TraceLayout& layout, const Progress& progress)
      : file_(file),
        layout_(layout),
        progress_(progress),
        handle_(segy_open(file.path().c_str(), "rb"), segy_close),
        bytes_(static_cast<std::size_t>(layout.sample_bytes())) {
    if (!handle_) throw FileError(file.path(), "cannot read", errno);
    // Samples are fetched as plain bytes, because older versions know only some of their types.
    check(segy_set_format(handle_.get(), int{SEGY_SIGNED_CHAR_1_BYTE} |
                                             (layout.element.big_endian ? SEGY_MSB : SEGY_LSB)));
  }

  TraceHeaders headers() {
    TraceHeaders found;
    std::array<std::int32_t, 2> first_span = {};
    bool weighted = false;
    for (int trace = 0; trace < layout_.traces; ++trace) {
      report(0, trace);
      check(segy_traceheader(handle_.get(), trace, header_.data(), layout_.first_trace,
                             layout_.sample_bytes()));
      found.places.push_back({field(SEGY_TR_INLINE), field(SEGY_TR_CROSSLINE),
                              field(SEGY_TR_ENSEMBLE), field(SEGY_TR_OFFSET)});
      found.older_places.push_back({field(SEGY_TR_FIELD_RECORD), field(SEGY_TR_ENSEMBLE)});
      // Many files have a stale count here, so it need only be the same throughout.
      const std::array span = {field(SEGY_TR_SAMPLE_COUNT), field(SEGY_TR_DELAY_REC_TIME)};
      if (trace == 0) first_span = span;
      if (span != first_span && found.mismatch.empty())
        found.mismatch =
            fmt::format("trace {} differs from the first in its {}", trace + 1,
                        span[0] != first_span[0] ? "number of samples" : "starting depth");
      if (const std::int32_t weight = field(SEGY_TR_WEIGHTING_FAC);
          weight != 0 && !std::exchange(weighted, true))
        file_.warn(
            "trace {} has the weighting factor {} in bytes 169-170, which is not applied to its "
            "samples",
            trace + 1, weight);
    }
    return found;
  }

  template <class Real>
  void read(int trace, Real* values) {
    report(0.5, trace);
    check(segy_readtrace(handle_.get(), trace, bytes_.data(), layout_.first_trace,
                         layout_.sample_bytes()));
    const std::span samples(values, static_cast<std::size_t>(layout_.samples));
    if (!layout_.ibm) return decode(layout_.element, bytes_.data(), samples);
    for (std::size_t next = 0; next < samples.size(); ++next)
      samples[next] = from_ibm(load<std::uint32_t>(&bytes_[4 * next], layout_.element.big_endian));
  }

 private:
  void check(int status) const {
    if (status != SEGY_OK) file_.fail("cannot read: segyio gives error {}", status);
  }

  [[nodiscard]] std::int32_t field(int first_byte) const {
    std::int32_t value = 0;
    check(segy_get_field(header_.data(), first_byte, &value));
    return value;
  }

  void report(double start, int trace) const {
    if (progress_) progress_(start + 0.5 * trace / layout_.traces);
  }

  const InputFile& file_;
  const TraceLayout& layout_;
  const Progress& progress_;
  std::unique_ptr<segy_file, decltype(&segy_close)> handle_;
  std::array<char, SEGY_TRACE_HEADER_SIZE> header_ = {};
  std::vector<std::byte> bytes_;
};

/// SU has other uses for the bytes of the line numbers, so its tools leave any that came from
/// SEG-Y in whichever byte order they had.
void restore_line_numbers(std::vector<TracePlace>& places) {
  const auto swapped = [](const TracePlace& place) {
    return ((place.in_line | place.cross_line) & 0xFF) == 0;
  };
  if (!std::ranges::all_of(places, swapped)) return;
  for (TracePlace& place : places) {
    place.in_line = load<std::int32_t>(&place.in_line, true);
    place.cross_line = load<std::int32_t>(&place.cross_line, true);
  }
}

TraceGrid given_grid(const InputFile& file, const TraceLayout& layout, const Shape& shape) {
  if (shape.back() != layout.samples ||
      stored_size(file, shape, 1) != std::uint64_t{1} * layout.traces * layout.samples)
    file.fail("its {} traces of {} samples do not make the {} of --shape", layout.traces,
              layout.samples, shape_text(shape));
  return {{shape.begin(), shape.end() - 1}};
}

TraceGrid find_grid(const InputFile& file, const TraceLayout& layout, TraceHeaders headers,
                    const Shape& given) {
  if (layout.first_trace == 0) restore_line_numbers(headers.places);
  const auto by_headers = [&] {
    if (!headers.mismatch.empty()) file.fail("{}", headers.mismatch);
    return arrange_traces(file, headers.places);
  };
  if (given.empty()) {
    TraceGrid grid = by_headers();
    if (grid.shape.size() == 1) warn_of_older_volume(file, headers.older_places, layout.samples);
    return grid;
  }

  TraceGrid grid = given_grid(file, layout, given);
  try {
    const TraceGrid stated = by_headers();
    if (stated.shape.size() == 2 && (stated.by_crossline || stated.shape != grid.shape))
      file.warn(
          "--shape takes its traces in file order, but their headers disagree: they give {} "
          "inlines and {} crosslines, sorted by {}",
          stated.shape[0], stated.shape[1], stated.by_crossline ? "crossline" : "inline");
  } catch (const FileError& error) {
    file.warn("--shape takes its traces in file order, but their headers disagree: {}",
              error.reason());
  }
  return grid;
}

/// Samples run down in the format, but we write any array to it, and then say if we know its axes.
std::vector<std::string> axis_names(const TraceLayout& layout, std::size_t axes) {
  using Names = std::vector<std::string>;
  if (layout.text.find(segy_signature) == npos)
    return axes == 3 ? Names{"inline", "crossline", "z"} : axes == 2 ? Names{"x", "z"} : Names{"z"};
  std::string_view rest = layout.text;
  take_front(rest, rest.find(segy_axes_label));
  take_front(rest, segy_axes_label.size());
  rest = rest.substr(0, rest.find('.'));
  Names names;
  for (auto word = take_word(rest); !word.empty(); word = take_word(rest))
    names.push_back(heading_of(word).word);
  return names.size() == axes ? names : Names();
}

StoredArray read_traces(const InputFile& file, const TraceLayout& layout,
                        const ReadOptions& options) {
  // The pass over the headers of a file that is too large would take minutes.
  require_memory(static_cast<double>(layout.traces) * layout.samples * sizeof(float),
                 "reading " + file.path().string());
  Traces traces(file, layout, options.progress);
  const TraceGrid grid = find_grid(file, layout, traces.headers(), options.shape);
  Shape shape = grid.shape;
  shape.push_back(layout.samples);
  Array array = allocate(file, shape, layout.element, options);

  const auto fill = [&](auto& values) {
    for (int trace = 0; trace < layout.traces; ++trace)
      traces.read(trace, &values[grid.row_of(trace) * static_cast<std::size_t>(layout.samples)]);
  };
  std::visit(fill, array.data);
  if (layout.element.kind == 'f' && !layout.ibm && looks_byte_swapped(array.values()))
    file.fail("its samples look byte-swapped: they are not in the byte order of its headers");

  StoredArray stored = {std::move(array), layout.element.name()};
  if (layout.ibm) stored.type = layout.element.big_endian ? "big-endian IBM float" : "IBM float";
  stored.geometry.axes = axis_names(layout, shape.size());
  stored.spacing_doubt = "trace headers give no reliable unit for depth";
  return stored;
}

}  // namespace

StoredArray read_segy(InputFile& file, const ReadOptions& options) {
  return read_traces(file, segy_layout(file), options);
}

StoredArray read_su(InputFile& file, const ReadOptions& options) {
  return read_traces(file, su_layout(file), options);
}

}  // namespace amarch::formats
