#include "segy_layout.hpp"

#include <segyio/segy.h>

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "ascii.hpp"
#include "text_decoding.hpp"
#include "values.hpp"

namespace amarch::formats {
namespace {

constexpr std::int64_t file_header_size = SEGY_TEXT_HEADER_SIZE + SEGY_BINARY_HEADER_SIZE;
// Fields of revision 2, by their first byte.
constexpr int extended_samples_field = 3269;
constexpr int extra_trace_headers_field = 3507;
constexpr int trace_count_field = 3513;
constexpr int first_trace_field = 3521;
constexpr int trailers_field = 3529;

/// The standard numbers bytes from 1.
template <class Value>
Value field(std::string_view header, std::size_t first_byte, bool big_endian) {
  if (header.size() < first_byte - 1 + sizeof(Value)) return 0;
  return load<Value>(&header[first_byte - 1], big_endian);
}

std::int64_t size_of(const InputFile& file) {
  const auto size = file.remaining();
  if (!size) file.fail("SEG-Y and SU must be read from a file, not a pipe");
  return static_cast<std::int64_t>(*size);
}

std::optional<Element> element_of(int format_code) {
  static constexpr std::array<std::pair<int, Element>, 11> formats = {{{1, {'f', 4}},
                                                                       {2, {'i', 4}},
                                                                       {3, {'i', 2}},
                                                                       {5, {'f', 4}},
                                                                       {6, {'f', 8}},
                                                                       {8, {'i', 1}},
                                                                       {9, {'i', 8}},
                                                                       {10, {'u', 4}},
                                                                       {11, {'u', 2}},
                                                                       {12, {'u', 8}},
                                                                       {16, {'u', 1}}}};
  for (const auto& [code, element] : formats)
    if (code == format_code) return element;
  return std::nullopt;
}

std::string from_ebcdic(std::string_view text) {
  return recoded(text, "IBM037", "UTF-8").value_or("");
}

/// Takes text headers up to the one that says it is the last, in ASCII or EBCDIC, and counts them.
std::int64_t take_open_ended_headers(InputFile& file) {
  for (std::int64_t count = 1;; ++count) {
    const std::string text = file.take(SEGY_TEXT_HEADER_SIZE);
    if (text.size() < SEGY_TEXT_HEADER_SIZE) file.fail("its extended text headers never end");
    for (const std::string& spelling : {text, from_ebcdic(text)}) {
      // Neither case nor spaces count in a stanza's name.
      std::string plain = lower_case(spelling);
      std::erase(plain, ' ');
      if (plain.find("seg:endtext") != npos || spelling.find("EndText") != npos) return count;
    }
  }
}

std::int64_t trace_size(const TraceLayout& layout) {
  return SEGY_TRACE_HEADER_SIZE + layout.sample_bytes();
}

bool holds_whole_traces(const TraceLayout& layout, std::int64_t size) {
  return layout.samples > 0 && size > layout.first_trace &&
         (size - layout.first_trace) % trace_size(layout) == 0;
}

TraceLayout with_traces_counted(const InputFile& file, TraceLayout layout, std::int64_t size) {
  const std::int64_t bytes = size - layout.first_trace;
  if (bytes <= 0)
    file.fail("truncated: its headers take {} bytes of its {}, and no trace follows",
              layout.first_trace, size);
  if (layout.samples <= 0) file.fail("its headers give no number of samples");
  if (!holds_whole_traces(layout, size))
    file.fail(
        "truncated, or its traces differ in length: {} samples make a trace of {} bytes, but "
        "{} bytes follow the headers",
        layout.samples, trace_size(layout), bytes);
  if (bytes / trace_size(layout) > std::numeric_limits<int>::max())
    file.fail("has over {} traces", std::numeric_limits<int>::max());
  layout.traces = static_cast<int>(bytes / trace_size(layout));
  return layout;
}

/// Revision 2 may say how many traces there are, and how many records of text follow them.
TraceLayout with_declared_traces(const InputFile& file, const TraceLayout& layout,
                                 std::string_view header, std::int64_t size) {
  const bool big_endian = layout.element.big_endian;
  const auto declared = field<std::uint64_t>(header, trace_count_field, big_endian);
  const std::int64_t trailers = field<std::int32_t>(header, trailers_field, big_endian);
  const std::int64_t end = size - std::max<std::int64_t>(trailers, 0) * SEGY_TEXT_HEADER_SIZE;
  if (declared == 0 && trailers < 0)
    file.fail("has text after its traces, but says neither how much nor how many traces");
  if (declared == 0 || layout.samples <= 0) return with_traces_counted(file, layout, end);

  const std::int64_t present =
      std::max<std::int64_t>(end - layout.first_trace, 0) / trace_size(layout);
  if (std::cmp_less(present, declared))
    file.fail("truncated: it declares {} traces, but is cut short after {}", declared, present);
  const std::int64_t end_of_traces =
      layout.first_trace + static_cast<std::int64_t>(declared) * trace_size(layout);
  if (trailers < 0 ? (end - end_of_traces) % SEGY_TEXT_HEADER_SIZE != 0 : end != end_of_traces)
    file.fail("longer than described: it declares {} traces, but {} more bytes follow them",
              declared, end - end_of_traces);
  return with_traces_counted(file, layout, end_of_traces);
}

}  // namespace

TraceLayout segy_layout(InputFile& file) {
  const std::int64_t size = size_of(file);
  const std::string header = file.take(file_header_size);
  if (size < file_header_size)
    file.fail("truncated, or not SEG-Y: it has {} bytes, and the headers take {}", size,
              file_header_size);

  // Every format code is below 256, so its bytes tell their order.
  const bool big_endian = header[SEGY_BIN_FORMAT - 1] == 0;
  const int code = field<std::uint16_t>(header, SEGY_BIN_FORMAT, big_endian);
  const std::optional<Element> element = element_of(code);
  if (!element)
    file.fail("not SEG-Y, or of a kind that amarch does not read: sample format {}", code);
  TraceLayout layout = {*element, code == SEGY_IBM_FLOAT_4_BYTE, file_header_size,
                        field<std::uint16_t>(header, SEGY_BIN_SAMPLES, big_endian)};
  layout.element.big_endian = big_endian;

  // Writers disagree on which of its two bytes holds the major revision.
  const char revision =
      std::max(header[SEGY_BIN_SEGY_REVISION - 1], header[SEGY_BIN_SEGY_REVISION]);
  if (revision == 2) {
    if (field<std::uint16_t>(header, extra_trace_headers_field, false) != 0 ||
        field<std::uint32_t>(header, extra_trace_headers_field, false) != 0)
      file.fail("has extended trace headers, which amarch does not read");
    const auto samples = field<std::int32_t>(header, extended_samples_field, big_endian);
    if (samples > std::numeric_limits<int>::max() / 16)
      file.fail("claims {} samples a trace", samples);
    if (samples > 0) layout.samples = samples;
  }

  std::int64_t text_headers = field<std::int16_t>(header, SEGY_BIN_EXT_HEADERS, big_endian);
  TraceLayout extended = layout;
  extended.first_trace += std::max<std::int64_t>(text_headers, 0) * SEGY_TEXT_HEADER_SIZE;
  // Before revision 1 that field was free for any use.
  if (revision == 0 && holds_whole_traces(layout, size) &&
      (text_headers < 0 || !holds_whole_traces(extended, size)))
    text_headers = 0;
  // Where revision 2 gives the first trace's place, that overrides the count of text headers.
  const auto offset =
      revision == 2 ? field<std::uint64_t>(header, first_trace_field, big_endian) : 0;
  if (offset != 0 && (offset < file_header_size || std::cmp_greater(offset, size)))
    file.fail("truncated, or damaged: it puts its first trace at byte {} of {}", offset, size);
  const bool open_ended = offset == 0 && text_headers < 0;
  if (open_ended) text_headers = take_open_ended_headers(file);
  layout.first_trace = offset != 0 ? static_cast<std::int64_t>(offset)
                                   : file_header_size + text_headers * SEGY_TEXT_HEADER_SIZE;

  if (layout.samples == 0) {
    if (!open_ended && layout.first_trace < size)
      file.take(static_cast<std::size_t>(layout.first_trace - file_header_size));
    layout.samples =
        field<std::uint16_t>(file.peek(SEGY_TRACE_HEADER_SIZE), SEGY_TR_SAMPLE_COUNT, big_endian);
  }
  layout.text = header.substr(0, SEGY_TEXT_HEADER_SIZE);
  if (layout.text.starts_with('\xC3')) layout.text = from_ebcdic(layout.text);
  return revision == 2 ? with_declared_traces(file, layout, header, size)
                       : with_traces_counted(file, layout, size);
}

/// SU has no file header. Its byte order is the one in which the sample count suits the file.
TraceLayout su_layout(InputFile& file) {
  const std::int64_t size = size_of(file);
  std::vector<TraceLayout> fitting;
  for (const bool big_endian : {false, true}) {
    const auto samples_at = [&](std::size_t start) {
      const std::string_view text = file.peek(start + SEGY_TRACE_HEADER_SIZE);
      return field<std::uint16_t>(text, start + SEGY_TR_SAMPLE_COUNT, big_endian);
    };
    const TraceLayout layout = {{'f', 4, big_endian}, false, 0, samples_at(0)};
    if (holds_whole_traces(layout, size) &&
        (size == trace_size(layout) || samples_at(trace_size(layout)) == layout.samples))
      fitting.push_back(layout);
  }
  if (fitting.empty())
    file.fail("truncated, or not an SU file: in neither byte order are its {} bytes whole traces",
              size);

  // A count such as 257 reads the same both ways, and then the values must decide.
  TraceLayout layout = fitting.front();
  if (fitting.size() == 2) {
    std::vector<float> values(static_cast<std::size_t>(layout.samples));
    const std::string_view trace = file.peek(trace_size(layout));
    decode(layout.element, reinterpret_cast<const std::byte*>(&trace[SEGY_TRACE_HEADER_SIZE]),
           std::span(values));
    if (looks_byte_swapped(std::span<const float>(values))) layout = fitting.back();
  }
  return with_traces_counted(file, layout, size);
}

}  // namespace amarch::formats
