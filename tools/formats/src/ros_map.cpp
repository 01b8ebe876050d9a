// A ROS occupancy map: a YAML file that names an image, and says where it lies and which shades are
// free. Each pixel's centre is a node, and the rows are turned over so that y rises.
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <stdexcept>

#include "ascii.hpp"
#include "file_text.hpp"
#include "readers.hpp"

namespace amarch::formats {
namespace {

struct MapDescription {
  std::filesystem::path image;
  double resolution = 0;
  /// x, y and yaw, of the outer corner of the lower left pixel.
  std::array<double, 3> origin = {};
  bool negate = false;
  double free_below = 0;
  double occupied_above = 0;
  std::string mode = "trinary";
};

YAML::Node entry_of(const InputFile& file, const YAML::Node& map, const char* key) {
  const YAML::Node entry = map[key];
  if (!entry || entry.IsNull()) file.fail("has no {}, which a ROS map needs", key);
  return entry;
}

double number_of(const InputFile& file, const YAML::Node& entry, const char* key) {
  const double value = entry.as<double>(NAN);
  if (!std::isfinite(value))
    file.fail("line {}: the {} is {}, not a number", entry.Mark().line + 1, key,
              excerpt(entry.Scalar()));
  return value;
}

MapDescription describe_map(const InputFile& file, const YAML::Node& map) {
  if (!map.IsMap()) file.fail("is not a ROS map, which has keys such as image and resolution");
  std::set<std::string> keys;
  for (const auto& entry : map)
    if (!keys.insert(entry.first.Scalar()).second)
      file.fail("gives {} twice", excerpt(entry.first.Scalar()));
  const auto number = [&](const char* key) {
    return number_of(file, entry_of(file, map, key), key);
  };
  MapDescription found = {
      file.path().parent_path() / entry_of(file, map, "image").as<std::string>(),
      number("resolution")};
  if (found.resolution <= 0) file.fail("the resolution {} is not positive", found.resolution);

  const YAML::Node origin = entry_of(file, map, "origin");
  if (!origin.IsSequence() || origin.size() != 3) file.fail("the origin must be [x, y, yaw]");
  for (std::size_t part = 0; part < 3; ++part)
    found.origin[part] = number_of(file, origin[part], "origin");
  // Programs write their rounding errors. This much moves no pixel of any map by a tenth.
  if (std::abs(std::remainder(found.origin[2], 2 * std::numbers::pi)) > 1e-6)
    file.fail(
        "is turned by a yaw of {}, but a grid follows its axes; set the yaw to 0, and turn "
        "the positions back about the origin",
        found.origin[2]);

  // ROS 1 writes a number, and ROS 2 may write a word.
  if (!YAML::convert<bool>::decode(entry_of(file, map, "negate"), found.negate))
    found.negate = number("negate") != 0;
  found.free_below = number("free_thresh");
  found.occupied_above = number("occupied_thresh");
  if (found.free_below < 0 || found.free_below > found.occupied_above || found.occupied_above > 1)
    file.fail("its thresholds must have 0 <= free_thresh <= occupied_thresh <= 1");
  if (map["mode"]) found.mode = lower_case(map["mode"].as<std::string>());
  if (found.mode != "trinary" && found.mode != "scale" && found.mode != "raw")
    file.fail("the mode {} is not trinary, scale or raw", excerpt(found.mode));
  return found;
}

/// From 0 for free to 1 for occupied, or NaN for unknown.
double occupancy_of(double shade, const MapDescription& map) {
  if (map.mode == "raw") {
    const double percent = std::round(255 * shade);
    return percent <= 100 ? percent / 100 : NAN;
  }
  // In float32 and with the thresholds included, as nav2 has it, so that 0.2 and 0.6 fall alike.
  const float darkness = map.negate ? static_cast<float>(shade) : 1 - static_cast<float>(shade);
  if (darkness <= static_cast<float>(map.free_below)) return 0;
  if (darkness >= static_cast<float>(map.occupied_above)) return 1;
  return map.mode == "scale" ? (darkness - map.free_below) / (map.occupied_above - map.free_below)
                             : NAN;
}

}  // namespace

StoredArray read_ros_map(InputFile& file, const ReadOptions& options) {
  const double unknown = options.choices.unknown.value_or(0);
  if (!(unknown >= 0) || std::isinf(static_cast<float>(unknown)))
    throw std::invalid_argument("--unknown must be a finite speed, 0 or more");
  MapDescription map;
  try {
    map = describe_map(file, YAML::Load(read_text(file, TableKind::stations).utf8));
  } catch (const YAML::Exception& error) {
    file.fail("line {}: is not a ROS map: {}", error.mark.line + 1, excerpt(error.msg));
  }

  InputFile image(map.image, options.progress);
  const bool is_png = image.peek(png_magic.size()) == png_magic;
  if (!is_png && !image.peek(1).starts_with('P'))
    image.fail("is neither a PGM nor a PNG image; convert it to one of those");
  auto [stored, white] = is_png ? read_png_shades(image, options) : read_pgm_shades(image, options);
  const std::span<float> values = std::get<Buffer<float>>(stored.array.data);
  // The grey with which ROS saves unknown cells.
  const auto unknown_grey = static_cast<float>(205 * white / 255);
  if (map.mode == "trinary" && occupancy_of(205.0 / 255, map) == 0 &&
      std::ranges::count(values, unknown_grey) > 0)
    file.warn(
        "its free_thresh of {} makes the grey 205 free, though ROS saves unknown cells so; "
        "0.196 keeps them unknown",
        map.free_below);
  for (float& value : values) {
    const double occupancy = occupancy_of(value / white, map);
    value = static_cast<float>(std::isnan(occupancy) ? unknown : 1 - occupancy);
  }
  turn_over(stored.array);

  const double step = map.resolution;
  stored.geometry = {
      {step, step}, {map.origin[1] + step / 2, map.origin[0] + step / 2}, {"y", "x"}};
  stored.unit = "m";
  stored.sampling = Sampling::pixels;
  stored.data_path = map.image;
  stored.holds_speeds = true;
  return std::move(stored);
}

}  // namespace amarch::formats
