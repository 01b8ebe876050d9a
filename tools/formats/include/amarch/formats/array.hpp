// Arrays of float64 or float32 in C order, as they pass between files and the solver.
#pragma once

#include <amarch/buffer.hpp>
#include <amarch/problem.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <variant>
#include <vector>

namespace amarch::formats {

using Shape = std::vector<std::int64_t>;

struct Array {
  Shape shape;
  std::variant<Buffer<double>, Buffer<float>> data;

  [[nodiscard]] Values values() const {
    return std::visit([](const auto& all) -> Values { return std::span(all.data(), all.size()); },
                      data);
  }
};

/// The product of the extents. Throws `std::bad_alloc` if no memory could hold so many.
inline std::size_t node_count(const Shape& shape) {
  std::int64_t count = 1;
  for (const std::int64_t extent : shape)
    if (__builtin_mul_overflow(count, extent, &count)) throw std::bad_alloc();
  return static_cast<std::size_t>(count);
}

/// The bytes in an array, as a number that cannot overflow.
inline double size_of(const Shape& shape, double bytes_per_node) {
  for (const std::int64_t extent : shape) bytes_per_node *= static_cast<double>(extent);
  return bytes_per_node;
}

/// The node at a position in C order.
inline Node node_at(const Shape& shape, std::size_t index) {
  Node node = {};
  auto rest = static_cast<std::int64_t>(index);
  for (std::size_t axis = shape.size(); axis-- > 0; rest /= shape[axis])
    node[axis] = rest % shape[axis];
  return node;
}

inline double value_at(const Values& values, std::size_t index) {
  return std::visit([index](auto all) -> double { return all[index]; }, values);
}

/// The mark may be NaN, and is rounded as the values were.
template <class Real>
bool is_marked(Real value, double mark) {
  return std::isnan(mark) ? std::isnan(value) : value == static_cast<Real>(mark);
}

inline std::span<const std::byte> bytes_of(const Values& values) {
  return std::visit([](auto all) { return std::as_bytes(all); }, values);
}

}  // namespace amarch::formats
