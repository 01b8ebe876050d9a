// Madagascar's RSF: a text header, then the values or the name of their file. Its axis 1 varies
// fastest, so it is our last.
#include <amarch/formats/headings.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "ascii.hpp"
#include "readers.hpp"
#include "rsf_header.hpp"
#include "text_decoding.hpp"
#include "text_number.hpp"
#include "values.hpp"
#include "writers.hpp"

namespace amarch::formats {
namespace {

namespace fs = std::filesystem;

constexpr int most_axes = 9;
constexpr std::size_t longest_history = std::size_t{16} << 20U;

struct RsfAxis {
  int number = 0;
  std::int64_t nodes = 1;
  std::optional<double> spacing;
  std::optional<double> origin;
  std::string unit;
  std::string label;
};

class Header {
 public:
  /// Leaves the file at the values, if it holds any.
  explicit Header(InputFile& file) : file_(file) {
    std::size_t length = 4096;
    std::string_view text = file.peek(length);
    while (text.size() == length && text.find(rsf_separator) == std::string_view::npos) {
      if (length >= longest_history)
        file.fail("not an RSF file: no header ends in its first 16 MB");
      text = file.peek(length *= 2);
    }
    const std::size_t end = text.find(rsf_separator);
    embedded = end != std::string_view::npos;
    pairs_ = parse_rsf_header(utf8_of(file.take(embedded ? end : text.size())));
    file.take(rsf_separator.size());
    if (!pairs_.contains("n1")) file.fail("not an RSF file: its header has no n1");
  }

  [[nodiscard]] std::string text(const std::string& key) const {
    const auto pair = pairs_.find(key);
    return pair == pairs_.end() ? "" : pair->second;
  }

  template <class Number>
  [[nodiscard]] std::optional<Number> number(const std::string& key) const {
    if (!pairs_.contains(key)) return std::nullopt;
    const std::string value = text(key);
    const auto parsed = parse_plain<Number>(value.substr(value.starts_with('+') ? 1 : 0));
    if (!parsed || !std::isfinite(*parsed))
      file_.fail("the RSF header's {} is {}, not a number of that kind", key, excerpt(value));
    return parsed;
  }

  bool embedded = false;

 private:
  const InputFile& file_;
  RsfHeader pairs_;
};

/// That of the values for "", and of an axis for its number. It may stand in the label: "Time (s)".
std::string unit_in(const Header& header, const std::string& number) {
  const std::string given = header.text("unit" + number);
  if (given.empty()) return heading_of(header.text("label" + number)).unit;
  const std::string known = unit_of(given);
  return known.empty() ? lower_case(given) : known;
}

/// Slowest first. Axes of one node are dropped from the slow end, and anywhere if over three
/// remain.
std::vector<RsfAxis> axes_of(const Header& header) {
  std::vector<RsfAxis> axes;
  for (int number = most_axes; number > 0; --number) {
    const auto key = [number](const char* name) { return fmt::format("{}{}", name, number); };
    const std::int64_t nodes = header.number<std::int64_t>(key("n")).value_or(1);
    if (nodes == 1 && axes.empty() && number > 1) continue;
    axes.push_back({number, nodes, header.number<double>(key("d")), header.number<double>(key("o")),
                    unit_in(header, key("")), header.text(key("label"))});
  }
  if (axes.size() > 3) std::erase_if(axes, [](const RsfAxis& axis) { return axis.nodes == 1; });
  return axes;
}

/// Why the header's steps are not distances in one unit; empty if they are.
std::string spacing_doubt(const std::vector<RsfAxis>& axes, const std::string& unit_of_values) {
  const RsfAxis* with_unit = nullptr;
  for (const RsfAxis& axis : axes) {
    if (axis.nodes == 1 && axes.size() > 1) continue;
    if (!axis.spacing) return fmt::format("it has no d{}", axis.number);
    if (*axis.spacing <= 0) return fmt::format("its d{} is {}", axis.number, *axis.spacing);
    if (axis.unit == "s" || axis.unit == "ms")
      return fmt::format("its axis {} is time, in {}, not distance", axis.number, axis.unit);
    if (axis.unit.empty() && heading_of(axis.label).meaning == Meaning::time)
      return fmt::format("its axis {} is time, not distance", axis.number);
    if (axis.unit == "deg") return fmt::format("its axis {} is in degrees", axis.number);
    if (axis.unit.empty()) continue;
    if (with_unit != nullptr && with_unit->unit != axis.unit)
      return fmt::format("its axes are in different units, {} and {}", excerpt(axis.unit),
                         excerpt(with_unit->unit));
    with_unit = &axis;
  }
  return with_unit != nullptr ? unit_conflict(with_unit->unit, unit_of(unit_of_values)) : "";
}

/// None unless the labels tell the axes apart, and one is a coordinate that we know.
std::vector<std::string> names_of(const std::vector<RsfAxis>& axes) {
  std::vector<std::string> names;
  bool is_known = false;
  for (const RsfAxis& axis : axes) {
    const Heading heading = heading_of(axis.label);
    const auto is_twin = [&](const std::string& name) {
      return heading_of(name).is_parallel_to(heading);
    };
    if (std::ranges::any_of(names, is_twin)) return {};
    names.push_back(heading.word.empty() ? fmt::format("n{}", axis.number) : axis.label);
    is_known |= heading.is_coordinate();
  }
  return is_known ? names : std::vector<std::string>();
}

Geometry geometry_of(const std::vector<RsfAxis>& axes, bool with_spacing) {
  Geometry geometry = {.axes = names_of(axes)};
  const bool with_origin =
      std::ranges::any_of(axes, [](auto& axis) { return axis.origin.has_value(); });
  for (const RsfAxis& axis : axes) {
    // No front crosses an axis of one node, so it may borrow the slowest axis's step.
    const RsfAxis& measured = axis.nodes == 1 ? axes.front() : axis;
    if (with_spacing) geometry.spacing.push_back(measured.spacing.value_or(0));
    if (with_origin) geometry.origin.push_back(axis.origin.value_or(0));
  }
  return geometry;
}

struct Encoding {
  Element element;
  bool ascii = false;
};

Encoding encoding_of(const InputFile& file, const Header& header) {
  static constexpr std::array<std::pair<std::string_view, Element>, 7> types = {
      {{"float", {'f', 4}},
       {"double", {'f', 8}},
       {"long", {'i', 8}},
       {"int", {'i', 4}},
       {"short", {'i', 2}},
       {"char", {'i', 1}},
       {"uchar", {'u', 1}}}};
  const auto size = header.number<std::size_t>("esize");
  std::string format = header.text("data_format");
  if (format.empty()) format = size == 0U ? "ascii_float" : "native_float";
  for (const std::string_view form : {"native", "xdr", "ascii"}) {
    for (auto [type, element] : types) {
      if (format != fmt::format("{}_{}", form, type)) continue;
      if (form == "ascii") return {{'f', 8}, true};
      if (size && *size != element.size) file.fail("esize={} contradicts {}", *size, format);
      element.big_endian = form == "xdr";
      return {element};
    }
  }
  file.fail("data_format {} is not a real RSF type", excerpt(format));
}

/// A pair that has been moved still names the old place, so the header's folder is searched too.
fs::path find_data(const InputFile& file, const fs::path& named) {
  if (named.empty()) file.fail("the RSF header has no in= to name its data");
  const fs::path folder = file.path().parent_path();
  for (const fs::path& candidate : {folder / named, named, folder / named.filename()}) {
    std::error_code missing;
    if (fs::is_regular_file(candidate, missing)) return candidate;
  }
  file.fail("its data file {} is not there, nor beside the header", named.string());
}

Array read_ascii(InputFile& file, const Shape& shape, const ReadOptions& options) {
  const std::string text = utf8_of(file.take_rest());
  const std::uint64_t needed = stored_size(file, shape, 1);
  std::uint64_t present = 0;
  for (std::string_view rest = text; !take_word(rest).empty();) ++present;
  if (present != needed)
    file.fail("shape {} needs {} numbers, but there are {}", shape_text(shape), needed, present);

  Array array = allocate(file, shape, {'f', 8}, options);
  std::string_view rest = text;
  for (double& value : std::get<Buffer<double>>(array.data)) {
    const std::string_view word = take_word(rest);
    const auto number = parse_number(word);
    if (!number || number->mark == ',') file.fail("{} is not a number", excerpt(word));
    value = number->value;
  }
  return array;
}

}  // namespace

StoredArray read_rsf(InputFile& file, const ReadOptions& options) {
  const Header header(file);
  const std::vector<RsfAxis> axes = axes_of(header);
  Shape shape;
  for (const RsfAxis& axis : axes) shape.push_back(axis.nodes);
  const auto [element, ascii] = encoding_of(file, header);
  stored_size(file, shape, element.size);

  StoredArray stored;
  std::optional<InputFile> second;
  const std::string named = header.text("in");
  if (named == "stdin" || (named.empty() && header.embedded)) {
    if (!header.embedded) file.fail("truncated: in=\"stdin\", but no values follow the header");
  } else {
    stored.data_path = find_data(file, named);
    second.emplace(stored.data_path, options.progress);
  }
  InputFile& data = second ? *second : file;
  stored.array =
      ascii ? read_ascii(data, shape, options) : read_values(data, shape, element, options);
  if (!ascii && element.kind == 'f' && looks_byte_swapped(stored.array.values()))
    file.fail("its values look byte-swapped; in data_format, change {}",
              element.big_endian ? "xdr to native" : "native to xdr");

  stored.type = ascii ? "text" : element.name();
  stored.spacing_doubt = spacing_doubt(axes, unit_in(header, ""));
  for (const RsfAxis& axis : axes)
    if (stored.spacing_doubt.empty() && axis.nodes > 1 && !axis.unit.empty())
      stored.unit = unit_of(axis.unit);
  stored.geometry = geometry_of(axes, stored.spacing_doubt.empty());
  return stored;
}

/// As one file, so that one rename replaces it whole.
void write_rsf(Outgoing& array) {
  std::string header = "amarch\n\n";
  const Geometry& geometry = array.geometry;
  for (std::size_t number = 1; number <= array.shape.size(); ++number) {
    const std::size_t axis = array.shape.size() - number;
    header += fmt::format("\tn{}={}\n", number, array.shape[axis]);
    if (!geometry.spacing.empty())
      header += fmt::format("\td{}={}\n", number, geometry.spacing[axis]);
    if (!geometry.axes.empty())
      header += fmt::format("\tlabel{}=\"{}\"\n", number, heading_of(geometry.axes[axis]).word);
    if (!geometry.origin.empty() || !geometry.spacing.empty())
      header +=
          fmt::format("\to{}={}\n", number, geometry.origin.empty() ? 0 : geometry.origin[axis]);
  }
  header +=
      fmt::format("\tdata_format=\"native_{}\"\n\tesize={}\n\tin=\"stdin\"\n\n{}",
                  array.value_size == 4 ? "float" : "double", array.value_size, rsf_separator);
  array.file.write(header);
  array.write_all();
}

}  // namespace amarch::formats
