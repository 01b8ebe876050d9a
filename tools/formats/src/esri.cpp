// ESRI's ASCII grid: pairs of a key and a value, then the cells from north to south, with lines
// that may break anywhere. Each cell's centre is a node, and the rows are turned over so that y
// rises.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>

#include "ascii.hpp"
#include "file_text.hpp"
#include "readers.hpp"
#include "text_decoding.hpp"
#include "text_number.hpp"
#include "values.hpp"

namespace amarch::formats {
namespace {

/// GDAL writes dx and dy for cells that are not square.
constexpr std::array<std::string_view, 10> esri_keys = {
    "ncols",     "nrows",    "xllcorner", "yllcorner", "xllcenter",
    "yllcenter", "cellsize", "dx",        "dy",        "nodata_value"};

bool is_esri_key(std::string_view word) {
  return std::ranges::count(esri_keys, lower_case(word)) > 0;
}

class EsriText {
 public:
  explicit EsriText(InputFile& file)
      : file_(file), text_(read_text(file, TableKind::matrix).utf8), rest_(text_) {
    for (std::string_view ahead = rest_; is_esri_key(take_word(ahead)); ahead = rest_) {
      const std::string key = lower_case(take_word(rest_));
      if (!header_.emplace(key, take_number()).second) file.fail("its header gives {} twice", key);
    }
  }

  [[nodiscard]] std::optional<double> find(const std::string& key) const {
    const auto pair = header_.find(key);
    return pair == header_.end() ? std::nullopt : std::optional(pair->second);
  }

  [[nodiscard]] double finite(const std::string& key) const {
    const std::optional<double> value = find(key);
    if (!value) file_.fail("the ESRI grid's header has no {}", key);
    if (!std::isfinite(*value)) file_.fail("the ESRI grid's {} is {}", key, *value);
    return *value;
  }

  [[nodiscard]] std::int64_t count(const std::string& key) const {
    const double value = finite(key);
    if (value < 1 || value > 0x1p40 || value != std::floor(value))
      file_.fail("the ESRI grid's {} is {}", key, value);
    return static_cast<std::int64_t>(value);
  }

  [[nodiscard]] std::uint64_t words_left() const {
    std::uint64_t words = 0;
    for (std::string_view ahead = rest_; !take_word(ahead).empty();) ++words;
    return words;
  }

  /// The format has no marks for thousands, so a comma is a decimal one.
  double take_number() {
    const std::string_view word = take_word(rest_);
    if (const auto number = parse_number(word)) return number->value;
    file_.fail("line {}: {} is not a number",
               1 + std::ranges::count(
                       std::string_view(text_).substr(0, text_.size() - rest_.size()), '\n'),
               excerpt(word));
  }

 private:
  const InputFile& file_;
  const std::string text_;
  std::string_view rest_;
  std::map<std::string, double> header_;
};

}  // namespace

bool looks_like_esri(std::string_view start) {
  const std::string text = utf8_of(std::string(start));
  std::string_view rest = text;
  for (int pair = 0; pair < 3; ++pair)
    if (!is_esri_key(take_word(rest)) || !parse_number(take_word(rest)))
      return pair == 2 && lower_case(text).find("ncols") != npos;
  return true;
}

StoredArray read_esri(InputFile& file, const ReadOptions& options) {
  EsriText text(file);
  const Shape shape = {text.count("nrows"), text.count("ncols")};
  if (const std::uint64_t present = text.words_left(); present != stored_size(file, shape, 1))
    file.fail("its {} cells need {} numbers, but there are {}", shape_text(shape),
              stored_size(file, shape, 1), present);

  StoredArray stored = {allocate(file, shape, {'f', 8}, options), "text"};
  Geometry& geometry = stored.geometry;
  geometry.axes = {"y", "x"};
  for (const std::string& axis : geometry.axes) {
    const double spacing = text.finite(text.find("d" + axis) ? "d" + axis : "cellsize");
    if (!(spacing > 0)) file.fail("the ESRI grid's cell size is {}", spacing);
    geometry.spacing.push_back(spacing);
    geometry.origin.push_back(text.find(axis + "llcenter")
                                  ? text.finite(axis + "llcenter")
                                  : text.finite(axis + "llcorner") + spacing / 2);
  }

  const double nodata = text.find("nodata_value").value_or(-9999);
  // Writers print the lowest float32 with fewer digits in the cells than in the header.
  const double tolerance =
      std::abs(nodata) > 1e30 && std::isfinite(nodata) ? 1e-5 * std::abs(nodata) : 0;
  auto& values = std::get<Buffer<double>>(stored.array.data);
  for (std::int64_t row = shape[0]; row-- > 0;) {
    if (options.progress)
      options.progress(1 - static_cast<double>(row) / static_cast<double>(shape[0]));
    for (double& value :
         std::span(values.data() + row * shape[1], static_cast<std::size_t>(shape[1]))) {
      value = text.take_number();
      if (value == nodata || std::abs(value - nodata) <= tolerance) value = NAN;
    }
  }
  stored.marks_missing = true;
  stored.sampling = Sampling::pixels;
  return stored;
}

}  // namespace amarch::formats
