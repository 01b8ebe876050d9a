// numpy's .npy, versions 1 to 3: the magic string, two version bytes, the header's length, the
// header, and the values.
#include <fmt/format.h>

#include <string>

#include "ascii.hpp"
#include "npy_header.hpp"
#include "readers.hpp"
#include "values.hpp"
#include "writers.hpp"

namespace amarch::formats {
namespace {

constexpr std::uint32_t longest_header = 1U << 20U;
constexpr std::size_t data_alignment = 64;

std::string read_header_part(InputFile& file, std::size_t length) {
  std::string text = file.take(length);
  if (text.size() < length) file.fail("truncated inside the .npy header");
  return text;
}

NpyHeader read_header(InputFile& file) {
  if (file.take(npy_magic.size()) != npy_magic)
    file.fail("not an .npy file; write one with numpy.save");

  const int version = static_cast<unsigned char>(read_header_part(file, 2)[0]);
  if (version < 1 || version > 3) file.fail(".npy version {} is not supported", version);

  std::string length_bytes = read_header_part(file, version == 1 ? 2 : 4);
  length_bytes.resize(4);
  const auto length = load<std::uint32_t>(length_bytes.data(), false);

  std::optional<NpyHeader> header;
  if (length <= longest_header) header = parse_npy_header(read_header_part(file, length));
  if (!header) file.fail("the .npy header does not describe a plain array");
  return *header;
}

}  // namespace

PlainValues describe_npy(InputFile& file) {
  const NpyHeader header = read_header(file);
  const std::optional<Element> element = parse_element(header.descr);
  if (!element) file.fail("dtype {} is not a real number or bool", excerpt(header.descr));
  return {header.shape, *element, header.fortran_order ? Order::fortran : Order::c};
}

StoredArray read_npy(InputFile& file, const ReadOptions& options) {
  const auto [shape, element, order] = describe_npy(file);
  return {read_values(file, shape, element, options, order), element.name()};
}

std::string npy_preamble(const Shape& shape, std::size_t value_size, char kind) {
  std::string header = format_npy_header({fmt::format("<{}{}", kind, value_size), false, shape});
  const std::size_t unpadded = npy_magic.size() + 4 + header.size() + 1;
  header.append((data_alignment - unpadded % data_alignment) % data_alignment, ' ');
  header += '\n';

  std::string start(npy_magic);
  start += {1, 0, static_cast<char>(header.size() % 256), static_cast<char>(header.size() / 256)};
  return start + header;
}

void write_npy(Outgoing& array) {
  array.file.write(npy_preamble(array.shape, array.value_size));
  array.write_all();
}

}  // namespace amarch::formats
