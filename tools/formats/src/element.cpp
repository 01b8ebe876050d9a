#include "element.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <limits>

#include "ascii.hpp"

namespace amarch::formats {
namespace {

struct KindName {
  char kind;
  std::string_view name;
};

constexpr std::array<KindName, 3> kind_names = {{{'f', "float"}, {'i', "int"}, {'u', "uint"}}};

bool exists(char kind, std::size_t size) {
  if (kind == 'b') return size == 1;
  if (kind == 'f') return size == 2 || size == 4 || size == 8 || size == sizeof(long double);
  return (kind == 'i' || kind == 'u') && std::has_single_bit(size) && size <= 8;
}

struct Half {
  std::uint16_t bits;

  explicit operator double() const {
    const int exponent = (bits >> 10) & 31;
    const int fraction = bits & 1023;
    double size = std::ldexp(fraction + (exponent == 0 ? 0 : 1024), std::max(exponent, 1) - 25);
    if (exponent == 31) size = fraction == 0 ? std::numeric_limits<double>::infinity() : NAN;
    return (bits >> 15) != 0 ? -size : size;
  }
};

template <class Stored, class Real>
void decode_as(bool big_endian, const std::byte* bytes, std::span<Real> values) {
  for (Real& value : values) {
    value = static_cast<Real>(static_cast<double>(load<Stored>(bytes, big_endian)));
    bytes += sizeof(Stored);
  }
}

/// Decodes as whichever of the types has the element's size.
template <class... Stored, class Real>
void decode_as_one_of(Element element, const std::byte* bytes, std::span<Real> values) {
  ((sizeof(Stored) == element.size ? decode_as<Stored>(element.big_endian, bytes, values) : void()),
   ...);
}

}  // namespace

std::string Element::name() const {
  const auto* named = std::ranges::find(kind_names, kind, &KindName::kind);
  if (named == kind_names.end()) return "bool";
  return fmt::format("{}{}{}", big_endian && size > 1 ? "big-endian " : "", named->name, 8 * size);
}

std::optional<Element> parse_element(std::string_view text) {
  const bool big_endian = text.starts_with('>');
  if (text.find_first_of("<>=|") == 0) text.remove_prefix(1);
  if (text == "bool" || text == "?") text = "b1";
  if (text == "f32") text = "f4";
  if (text == "f64") text = "f8";

  const std::string_view letters = take_front(text, text.find_first_of("123456789"));
  Element element = {0, parse_plain<std::size_t>(text).value_or(0), big_endian};
  const auto* named = std::ranges::find(kind_names, letters, &KindName::name);
  if (letters.size() == 1) element.kind = letters.front();
  if (named != kind_names.end() && element.size % 8 == 0)
    element = {named->kind, element.size / 8, big_endian};
  if (!exists(element.kind, element.size)) return std::nullopt;
  return element;
}

template <class Real>
void decode(Element element, const std::byte* bytes, std::span<Real> values) {
  using std::int16_t, std::int32_t, std::int64_t, std::int8_t;
  using std::uint16_t, std::uint32_t, std::uint64_t, std::uint8_t;
  if (element.kind == 'f')
    decode_as_one_of<Half, float, double, long double>(element, bytes, values);
  else if (element.kind == 'i')
    decode_as_one_of<int8_t, int16_t, int32_t, int64_t>(element, bytes, values);
  else
    decode_as_one_of<uint8_t, uint16_t, uint32_t, uint64_t>(element, bytes, values);
  if (element.kind == 'b')
    for (Real& value : values) value = std::min<Real>(value, 1);
}

template void decode(Element, const std::byte*, std::span<float>);
template void decode(Element, const std::byte*, std::span<double>);

}  // namespace amarch::formats
