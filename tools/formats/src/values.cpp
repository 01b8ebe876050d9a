#include "values.hpp"

#include <amarch/formats/memory.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace amarch::formats {
namespace {

/// Elements converted at a time.
constexpr std::size_t batch_size = std::size_t{1} << 16U;

void read_all(InputFile& file, std::span<std::byte> bytes) {
  if (file.read(bytes) < bytes.size()) file.fail("truncated: it ends before its last value");
}

template <class Real>
void read_span(InputFile& file, Element element, std::span<Real> values) {
  if (element == Element{'f', sizeof(Real)}) return read_all(file, std::as_writable_bytes(values));
  std::vector<std::byte> bytes;
  while (!values.empty()) {
    const std::size_t count = std::min(values.size(), batch_size);
    bytes.resize(count * element.size);
    read_all(file, bytes);
    decode(element, bytes.data(), values.first(count));
    values = values.subspan(count);
  }
}

/// In Fortran order a slab is one index of the last axis. Enough are read at once that each write
/// fills whole cache lines.
std::size_t slabs_at_once(const Shape& shape) {
  const auto slabs = static_cast<std::size_t>(shape.back());
  return std::min(slabs, std::max<std::size_t>(16, batch_size / (node_count(shape) / slabs)));
}

template <class Real>
void read_transposed(InputFile& file, Element element, const Shape& shape, Buffer<Real>& values) {
  const auto slabs = static_cast<std::size_t>(shape.back());
  const std::size_t slab_size = values.size() / slabs;
  const auto rows = static_cast<std::size_t>(shape.front());
  const std::size_t columns = slab_size / rows;
  const std::size_t most = slabs_at_once(shape);
  Buffer<Real> batch(most * slab_size);
  for (std::size_t first = 0; first < slabs; first += most) {
    const std::size_t count = std::min(most, slabs - first);
    read_span(file, element, std::span(batch.data(), count * slab_size));
    for (std::size_t column = 0; column < columns; ++column)
      for (std::size_t row = 0; row < rows; ++row)
        for (std::size_t slab = 0; slab < count; ++slab)
          values[(row * columns + column) * slabs + first + slab] =
              batch[slab * slab_size + column * rows + row];
  }
}

/// Zeros and infinities are in every range.
bool within(double value, double limit) {
  return value == 0 || std::isinf(value) ||
         (std::abs(value) < limit && std::abs(value) * limit > 1);
}

}  // namespace

std::string shape_text(const Shape& shape) {
  return fmt::format("{}", fmt::join(shape, " x "));
}

std::uint64_t stored_size(const InputFile& file, const Shape& shape, std::size_t element_size) {
  if (shape.empty() || shape.size() > 3)
    file.fail("has {} axes; a grid has 1, 2 or 3", shape.size());
  if (std::ranges::min(shape) < 1) file.fail("shape {} has no nodes", shape_text(shape));
  auto size = static_cast<std::int64_t>(element_size);
  for (const std::int64_t extent : shape)
    if (__builtin_mul_overflow(size, extent, &size))
      file.fail("shape {} is too large", shape_text(shape));
  return static_cast<std::uint64_t>(size);
}

void require_expected_shape(const InputFile& file, const Shape& shape, const ReadOptions& options) {
  if (!options.shape.empty() && options.shape != shape)
    file.fail("has shape {}, not the {} of --shape", shape_text(shape), shape_text(options.shape));
}

Array allocate(const InputFile& file, const Shape& shape, Element element,
               const ReadOptions& options, double scratch) {
  const std::size_t value_size = element.fits_float() ? sizeof(float) : sizeof(double);
  const std::uint64_t size = stored_size(file, shape, value_size);
  require_expected_shape(file, shape, options);
  if (options.admit) options.admit(shape, value_size);
  require_memory(
      static_cast<double>(size) + scratch,
      fmt::format("reading the {} nodes of {}", shape_text(shape), file.path().string()));
  if (element.fits_float()) return {shape, Buffer<float>(node_count(shape))};
  return {shape, Buffer<double>(node_count(shape))};
}

void read_into(InputFile& file, Element element, Array& array, std::size_t first,
               std::size_t count) {
  std::visit([&](auto& values) { read_span(file, element, std::span(&values[first], count)); },
             array.data);
}

void require_length(const InputFile& file, const Shape& shape, Element element) {
  const std::uint64_t needed = stored_size(file, shape, element.size);
  if (const std::uint64_t present = file.remaining().value_or(needed); present != needed)
    file.fail("{}: shape {} of {} needs {} bytes, but there are {}",
              present < needed ? "truncated, or wrongly described" : "longer than described",
              shape_text(shape), element.name(), needed, present);
}

Array read_values(InputFile& file, const Shape& shape, Element element, const ReadOptions& options,
                  Order order) {
  // Before allocating, so that a wrong header cannot exhaust memory.
  require_length(file, shape, element);

  const bool transposed = order == Order::fortran && shape.size() > 1;
  double scratch = 0;
  if (transposed) {
    const auto slab = node_count(shape) / shape.back();
    scratch = static_cast<double>(slab * slabs_at_once(shape)) * (element.fits_float() ? 4 : 8);
  }
  Array array = allocate(file, shape, element, options, scratch);
  if (transposed)
    std::visit([&](auto& values) { read_transposed(file, element, shape, values); }, array.data);
  else
    read_into(file, element, array, 0, node_count(shape));
  if (!file.peek(1).empty())
    file.fail("longer than described: more follows the {} bytes of shape {}",
              stored_size(file, shape, element.size), shape_text(shape));
  return array;
}

void turn_over(Array& plane) {
  const auto width = static_cast<std::size_t>(plane.shape[1]);
  const auto turn = [width]<class Real>(Buffer<Real>& all) {
    const std::span<Real> values = all;
    for (std::size_t top = 0, bottom = values.size() - width; top < bottom;
         top += width, bottom -= width)
      std::ranges::swap_ranges(values.subspan(top, width), values.subspan(bottom, width));
  };
  std::visit(turn, plane.data);
}

bool looks_byte_swapped(const Values& values) {
  const auto judge = []<class Real>(std::span<const Real> all) {
    std::size_t absurd = 0;
    std::size_t seen = 0;
    for (std::size_t index = 0; index < all.size(); index += sample_step(all.size())) {
      const Real swapped = load<Real>(&all[index], true);
      // The usual mark for missing data, where it is the plain NaN and no chance pattern.
      if (std::isnan(swapped) && std::abs(all[index]) < std::numeric_limits<Real>::min()) continue;
      if (!within(swapped, 1e12)) return false;
      seen += swapped != 0 ? 1 : 0;
      absurd += within(all[index], 1e20) ? 0 : 1;
    }
    return 10 * absurd > seen;
  };
  return std::visit(judge, values);
}

}  // namespace amarch::formats
