// SEG-Y and SU through segyio, as (trace, sample) or (inline, crossline, sample).
#include <amarch/formats/memory.hpp>

#include <segyio/segy.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>
#include <vector>

#include "readers.hpp"
#include "segy_layout.hpp"
#include "trace_grid.hpp"
#include "values.hpp"

namespace amarch::formats {
namespace {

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

  std::vector<TracePlace> places() {
    std::vector<TracePlace> places;
    std::array<std::int32_t, 2> first_span = {};
    for (int trace = 0; trace < layout_.traces; ++trace) {
      report(0, trace);
      check(segy_traceheader(handle_.get(), trace, header_.data(), layout_.first_trace,
                             layout_.sample_bytes()));
      places.push_back({field(SEGY_TR_INLINE), field(SEGY_TR_CROSSLINE), field(SEGY_TR_ENSEMBLE),
                        field(SEGY_TR_OFFSET)});
      // Many files have a stale count here, so it need only be the same throughout.
      const std::array span = {field(SEGY_TR_SAMPLE_COUNT), field(SEGY_TR_DELAY_REC_TIME)};
      if (trace == 0) first_span = span;
      if (span != first_span)
        file_.fail("trace {} differs from the first in its {}", trace + 1,
                   span[0] != first_span[0] ? "number of samples" : "starting depth");
    }
    return places;
  }

  template <class Real>
  void read(int trace, Real* values) {
    report(0.5, trace);
    check(segy_readtrace(handle_.get(), trace, bytes_.data(), layout_.first_trace,
                         layout_.sample_bytes()));
    Element element = layout_.element;
    if (layout_.ibm) {
      if (!element.big_endian)
        for (auto sample = bytes_.begin(); sample != bytes_.end(); sample += 4)
          std::reverse(sample, sample + 4);
      check(segy_to_native(SEGY_IBM_FLOAT_4_BYTE, layout_.samples, bytes_.data()));
      element.big_endian = false;
    }
    decode(element, bytes_.data(), std::span(values, static_cast<std::size_t>(layout_.samples)));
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

StoredArray read_traces(const InputFile& file, const TraceLayout& layout,
                        const ReadOptions& options) {
  // The pass over the headers of a file that is too large would take minutes.
  require_memory(static_cast<double>(layout.traces) * layout.samples * sizeof(float),
                 "reading " + file.path().string());
  Traces traces(file, layout, options.progress);
  TraceGrid grid;
  if (options.shape.empty()) {
    std::vector<TracePlace> places = traces.places();
    if (layout.first_trace == 0) restore_line_numbers(places);
    grid = arrange_traces(file, places);
  } else {
    grid = given_grid(file, layout, options.shape);
  }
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
