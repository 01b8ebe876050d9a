// Bare values in C order, or the same in the records of a sequential Fortran file, where each
// record has its length in four bytes before it and after it.
#include <amarch/formats/output_file.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <stdexcept>

#include "ascii.hpp"
#include "readers.hpp"
#include "values.hpp"

namespace amarch::formats {
namespace {

constexpr std::size_t marker_size = 4;

Element element_for(const InputFile& file, const ReadOptions& options) {
  std::string dtype = options.dtype;
  const std::string extension = extension_of(file.path());
  if (dtype.empty() && (extension == ".f32" || extension == ".f64")) dtype = extension.substr(1);
  if (dtype.empty() || options.shape.empty())
    file.fail("a raw file does not say its shape or type: give --shape and --dtype");
  if (const auto element = parse_element(dtype)) return *element;
  throw std::invalid_argument(fmt::format(
      "--dtype {} is not a type such as float32, float64, int16, uint8 or '>f4'", excerpt(dtype)));
}

/// gfortran splits a long record, and marks the parts with a sign.
std::uint64_t record_length(std::string_view marker, bool big_endian) {
  if (marker.size() < marker_size) return 0;
  return std::abs(std::int64_t{load<std::int32_t>(marker.data(), big_endian)});
}

/// Whether the file is as long as `needed` bytes would be in records like its first.
bool holds_records(InputFile& file, std::uint64_t needed, bool big_endian) {
  const std::uint64_t length = record_length(file.peek(marker_size), big_endian);
  if (length == 0 || length > needed) return false;
  return file.remaining() == needed + 2 * marker_size * ((needed + length - 1) / length);
}

Array read_records(InputFile& file, Element element, const ReadOptions& options) {
  Array array = allocate(file, options.shape, element, options);
  const std::size_t count = node_count(options.shape);
  std::string split;  // the start of a value that the last record ended in
  for (std::size_t done = 0; done < count;) {
    const std::uint64_t length = record_length(file.take(marker_size), element.big_endian);
    if (length == 0 || split.size() + length > (count - done) * element.size)
      file.fail("its Fortran records do not add up to shape {}", shape_text(options.shape));
    const std::size_t joined = split.empty() ? 0 : std::min(element.size - split.size(), length);
    split += file.take(joined);
    if (split.size() == element.size) {
      const auto* bytes = reinterpret_cast<const std::byte*>(split.data());
      std::visit([&](auto& all) { decode(element, bytes, std::span(&all[done], 1)); }, array.data);
      ++done;
      split.clear();
    }
    const std::size_t whole = (length - joined) / element.size;
    if (whole > 0) read_into(file, element, array, done, whole);
    done += whole;
    split += file.take((length - joined) % element.size);
    if (record_length(file.take(marker_size), element.big_endian) != length)
      file.fail("a Fortran record of {} bytes does not end with its length", length);
  }
  if (!file.peek(1).empty()) file.fail("longer than described: more follows its last record");
  return array;
}

/// Small integers, read as floats, are all subnormal.
bool looks_like_integers(const Values& values) {
  const auto judge = []<class Real>(std::span<const Real> all) {
    const auto tiny = [](Real value) { return std::abs(value) < std::numeric_limits<Real>::min(); };
    return std::ranges::all_of(all, tiny) &&
           std::ranges::any_of(all, [](Real value) { return value != 0; });
  };
  return std::visit(judge, values);
}

[[noreturn]] void refuse_byte_order(const std::filesystem::path& path, Element element,
                                    std::string_view evidence) {
  throw FileError(
      path, fmt::format("looks byte-swapped: {} only as {}-endian; give --dtype '{}{}{}'", evidence,
                        element.big_endian ? "little" : "big", element.big_endian ? '<' : '>',
                        element.kind, element.size));
}

bool is_in_records(InputFile& file, const Shape& shape, Element element) {
  const std::uint64_t needed = stored_size(file, shape, element.size);
  if (holds_records(file, needed, element.big_endian)) return true;
  if (holds_records(file, needed, !element.big_endian))
    refuse_byte_order(file.path(), element, "its Fortran records make sense");
  return false;
}

}  // namespace

void require_plausible(const std::filesystem::path& path, Element element, const Values& values) {
  if (element.kind != 'f' || (element.size != 4 && element.size != 8)) return;
  if (looks_byte_swapped(values)) refuse_byte_order(path, element, "its values make sense");
  if (looks_like_integers(values))
    throw FileError(path,
                    fmt::format("read as {}, every value is nearly 0; it looks like --dtype int{}",
                                element.name(), 8 * element.size));
}

PlainValues describe_raw(InputFile& file, const ReadOptions& options) {
  const Element element = element_for(file, options);
  if (is_in_records(file, options.shape, element))
    file.fail("Fortran records cannot be read in parts; amarch convert makes a .npy file");
  return {options.shape, element};
}

StoredArray read_raw(InputFile& file, const ReadOptions& options) {
  const Element element = element_for(file, options);
  const bool records = is_in_records(file, options.shape, element);
  Array array = records ? read_records(file, element, options)
                        : read_values(file, options.shape, element, options);
  require_plausible(file.path(), element, array.values());
  return {std::move(array), element.name() + (records ? " in Fortran records" : "")};
}

}  // namespace amarch::formats
