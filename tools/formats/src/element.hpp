// The types that binary files hold their values in.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace amarch::formats {

static_assert(std::endian::native == std::endian::little, "only big-endian values are swapped");

struct Element {
  /// As in numpy: 'b' bool, 'i' signed, 'u' unsigned or 'f' floating.
  char kind = 'f';
  std::size_t size = 4;
  bool big_endian = false;

  bool operator==(const Element&) const = default;

  /// Whether float32 holds every value of the type.
  [[nodiscard]] bool fits_float() const { return size <= (kind == 'f' ? 4 : 2); }
  [[nodiscard]] std::string name() const;
};

/// From a numpy code such as ">f4", a name such as "float32" or ">float32", or "f32" or "f64".
std::optional<Element> parse_element(std::string_view text);

/// Converts `values.size()` elements.
template <class Real>
void decode(Element element, const std::byte* bytes, std::span<Real> values);

/// The value at `bytes`, which need not be aligned.
template <class Value>
Value load(const void* bytes, bool big_endian) {
  std::array<std::byte, sizeof(Value)> copy;
  std::memcpy(copy.data(), bytes, copy.size());
  if (big_endian) std::ranges::reverse(copy);
  Value value;
  std::memcpy(&value, copy.data(), copy.size());
  return value;
}

}  // namespace amarch::formats
