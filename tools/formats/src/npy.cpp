// A file is the magic string, two version bytes, the header's length, the header, and the values.
#include "npy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <string>
#include <string_view>

#include "npy_header.hpp"

namespace amarch::formats {
namespace {

static_assert(std::endian::native == std::endian::little, "values are not byte-swapped");

constexpr std::string_view magic = "\x93NUMPY";
constexpr std::string_view float64_descr = "<f8";
constexpr std::string_view float32_descr = "<f4";
constexpr std::uint32_t longest_header = 1U << 20U;
constexpr std::size_t data_alignment = 64;

std::string read_up_to(InputFile& file, std::size_t length) {
  std::string text(length, '\0');
  text.resize(file.read(std::as_writable_bytes(std::span(text))));
  return text;
}

std::string read_header_part(InputFile& file, std::size_t length) {
  std::string text = read_up_to(file, length);
  if (text.size() < length) throw FileError(file.path(), "truncated inside the .npy header");
  return text;
}

NpyHeader read_header(InputFile& file) {
  const std::string start = read_up_to(file, magic.size());
  if (start.empty()) throw FileError(file.path(), "the file is empty");
  if (start != magic) throw FileError(file.path(), "not an .npy file; write one with numpy.save");

  const int version = static_cast<unsigned char>(read_header_part(file, 2)[0]);
  if (version < 1 || version > 3)
    throw FileError(file.path(), fmt::format(".npy version {} is not supported", version));

  std::uint32_t length = 0;
  const std::string length_bytes = read_header_part(file, version == 1 ? 2 : 4);
  std::ranges::copy(std::as_bytes(std::span(length_bytes)),
                    std::as_writable_bytes(std::span(&length, 1)).begin());

  std::optional<NpyHeader> header;
  if (length <= longest_header) header = parse_npy_header(read_header_part(file, length));
  if (!header) throw FileError(file.path(), "the .npy header does not describe a plain array");
  return *header;
}

void check_layout(const InputFile& file, const NpyHeader& header) {
  const Shape& shape = header.shape;
  if (shape.empty() || shape.size() > 3)
    throw FileError(file.path(), fmt::format("has {} axes; a grid has 1, 2 or 3", shape.size()));
  if (std::ranges::count(shape, 0) > 0)
    throw FileError(file.path(), fmt::format("shape {} has no nodes", fmt::join(shape, " x ")));
  if (header.fortran_order && shape.size() > 1)
    throw FileError(file.path(), "Fortran order is not supported; save numpy.ascontiguousarray(a)");
}

template <class Real>
Array read_values(InputFile& file, const Shape& shape) {
  std::uint64_t needed = sizeof(Real);
  for (const std::int64_t extent : shape)
    if (__builtin_mul_overflow(needed, extent, &needed))
      throw FileError(file.path(), fmt::format("shape {} is too large", fmt::join(shape, " x ")));

  const auto require = [&](std::uint64_t present) {
    if (present >= needed) return;
    throw FileError(file.path(), fmt::format("truncated: shape {} needs {} bytes, but {} follow",
                                             fmt::join(shape, " x "), needed, present));
  };
  // First before allocating, so that a wrong header cannot exhaust memory.
  require(file.remaining().value_or(needed));
  Buffer<Real> values(needed / sizeof(Real));
  require(file.read(std::as_writable_bytes(std::span<Real>(values))));
  return {shape, std::move(values)};
}

}  // namespace

Array read_npy(InputFile& file) {
  const NpyHeader header = read_header(file);
  check_layout(file, header);
  if (header.descr == float64_descr) return read_values<double>(file, header.shape);
  if (header.descr == float32_descr) return read_values<float>(file, header.shape);
  throw FileError(file.path(),
                  fmt::format("dtype '{:.16}' is not supported; save a.astype('{}') or '{}'",
                              header.descr, float64_descr, float32_descr));
}

void write_npy(OutputFile& file, const Shape& shape, const Values& values) {
  const bool single = std::holds_alternative<std::span<const float>>(values);
  std::string header =
      format_npy_header({std::string(single ? float32_descr : float64_descr), false, shape});
  const std::size_t unpadded = magic.size() + 4 + header.size() + 1;
  header.append((data_alignment - unpadded % data_alignment) % data_alignment, ' ');
  header += '\n';

  std::string start(magic);
  start += {1, 0, static_cast<char>(header.size() % 256), static_cast<char>(header.size() / 256)};
  start += header;
  file.write(std::as_bytes(std::span(start)));
  file.write(bytes_of(values));
}

}  // namespace amarch::formats
