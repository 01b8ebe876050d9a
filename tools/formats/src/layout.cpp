#include <amarch/formats/layout.hpp>
#include <amarch/formats/output_file.hpp>

#include <fmt/format.h>

#include <fstream>

#include "readers.hpp"
#include "values.hpp"

namespace amarch::formats {
namespace {

Element element_of(const Layout& layout) {
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): read_layout wrote it
  return *parse_element(layout.dtype);
}

}  // namespace

Layout read_layout(const std::filesystem::path& path, const ReadOptions& options) {
  InputFile file(path);
  const std::string_view format = format_of(file, options);
  const std::optional<std::uint64_t> size = file.remaining();
  if (!size || (format != "npy" && format != "raw"))
    file.fail("only a .npy or raw file can be read in parts; amarch convert makes one");
  const auto [shape, element, order] =
      format == "npy" ? describe_npy(file) : describe_raw(file, options);
  require_length(file, shape, element);
  require_expected_shape(file, shape, options);
  const std::string code =
      fmt::format("{}{}{}", element.big_endian ? '>' : '<', element.kind, element.size);
  const std::uint64_t offset = *size - stored_size(file, shape, element.size);
  return {path, shape, offset, code, element.size, order == Order::fortran, format == "raw"};
}

Array read_part(const Layout& layout, const Shape& shape,
                const std::function<void(std::span<std::byte>)>& fill) {
  const Element element = element_of(layout);
  const std::size_t count = node_count(shape);
  const auto read = [&]<class Real>(Buffer<Real> buffer) -> Array {
    const std::span<Real> values = buffer;
    if (element == Element{'f', sizeof(Real)}) {
      fill(std::as_writable_bytes(values));
    } else {
      Buffer<std::byte> bytes(count * element.size);
      fill(bytes);
      decode(element, bytes.data(), values);
    }
    return {shape, std::move(buffer)};
  };
  return element.fits_float() ? read(Buffer<float>(count)) : read(Buffer<double>(count));
}

void check_sample(const Layout& layout) {
  if (!layout.raw) return;
  const std::size_t count = node_count(layout.shape);
  const std::size_t step = sample_step(count);
  const auto fill = [&](std::span<std::byte> bytes) {
    std::ifstream file(layout.path, std::ios::binary);
    for (std::size_t next = 0; next < bytes.size(); next += layout.element_size) {
      file.seekg(static_cast<std::streamoff>(layout.offset + next * step));
      file.read(reinterpret_cast<char*>(&bytes[next]),
                static_cast<std::streamsize>(layout.element_size));
    }
    if (!file) throw FileError(layout.path, "cannot read all of its values");
  };
  const Array sample =
      read_part(layout, {static_cast<std::int64_t>((count + step - 1) / step)}, fill);
  require_plausible(layout.path, element_of(layout), sample.values());
}

std::string preamble(const std::filesystem::path& path, const Shape& shape,
                     std::size_t value_size) {
  const std::string extension = extension_of(path);
  if (extension.empty() || extension == ".npy") return npy_preamble(shape, value_size);
  const std::string typed = fmt::format(".f{}", 8 * value_size);
  if (extension == ".raw" || extension == ".bin" || extension == typed) return "";
  throw FileError(
      path,
      fmt::format("these times can be written in parts only as .npy, .raw, .bin or {}", typed));
}

}  // namespace amarch::formats
