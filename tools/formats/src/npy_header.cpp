#include "npy_header.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>

namespace amarch::formats {
namespace {

/// Takes Python literals from the front of a text. Each method gives nothing on a mismatch.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  bool take(std::string_view token) {
    skip_spaces();
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  std::optional<std::string_view> string() {
    for (const std::string_view quote : {"'", "\""}) {
      if (!take(quote)) continue;
      const std::size_t length = rest_.find(quote);
      if (length == std::string_view::npos) break;
      const std::string_view text = rest_.substr(0, length);
      rest_.remove_prefix(length + 1);
      return text;
    }
    return std::nullopt;
  }

  std::optional<bool> boolean() {
    if (take("True")) return true;
    if (take("False")) return false;
    return std::nullopt;
  }

  std::optional<Shape> shape() {
    if (!take("(")) return std::nullopt;
    Shape extents;
    while (!take(")")) {
      std::int64_t extent = 0;
      const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), extent);
      if (error != std::errc() || extent < 0) return std::nullopt;
      rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
      extents.push_back(extent);
      take("L");  // Python 2's long integers
      if (!separator(')')) return std::nullopt;
    }
    return extents;
  }

  /// Takes the comma after an item, which the last before `closing` may lack.
  bool separator(char closing) { return take(",") || rest_.starts_with(closing); }

 private:
  void skip_spaces() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
  }

  std::string_view rest_;
};

}  // namespace

std::optional<NpyHeader> parse_npy_header(std::string_view text) {
  Scanner scanner(text);
  std::optional<std::string_view> descr;
  std::optional<bool> fortran_order;
  std::optional<Shape> shape;

  if (!scanner.take("{")) return std::nullopt;
  while (!scanner.take("}")) {
    const auto key = scanner.string();
    if (!key || !scanner.take(":")) return std::nullopt;
    if (*key == "descr")
      descr = scanner.string();
    else if (*key == "fortran_order")
      fortran_order = scanner.boolean();
    else if (*key == "shape")
      shape = scanner.shape();
    else
      return std::nullopt;
    if (!scanner.separator('}')) return std::nullopt;
  }
  if (!descr || !fortran_order || !shape) return std::nullopt;
  return NpyHeader{std::string(*descr), *fortran_order, *shape};
}

std::string format_npy_header(const NpyHeader& header) {
  return fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': ({}{}), }}", header.descr,
                     header.fortran_order ? "True" : "False", fmt::join(header.shape, ", "),
                     header.shape.size() == 1 ? "," : "");
}

}  // namespace amarch::formats
